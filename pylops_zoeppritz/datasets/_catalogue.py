"""Where the public data are, and whose they are."""

from typing import NamedTuple


class Download(NamedTuple):
    path: str  # Below HOST: repository, commit and file.
    sha256: str


HOST = "https://raw.githubusercontent.com"

_SEREMPY = "seismicreservoirmodeling/SeReMpy/41856959237d78870b80f183be025559c9fd882d"
_MARMOUSI = "davimgeo/elastic-wave-modelling/fed21655d7d2022d1a97ac924bb2a9a3679fc125"
_AGL = "larsgeb/psvWave/3305cfbd979fae0aa44df97b4097a55625b10b56"
_STACKS = "lsdR94/Prestack_characterization_tool/c278ded43d0522cd56849da261a4fb4fe9d08db2"
_WELL_TIE = "dlseis/dlseis_well_tie/0199b5eca26e6aba9ddd84cb92c0762492439a9f"
_PETROPHYSICS = "andymcdgeo/Petrophysics-Python-Series/b6bcfb17f026e8b612cf64ed24d408bb69290d4e"

FILES = {
    "grana/data3log.dat": Download(
        f"{_SEREMPY}/Data/data3log.dat",
        "32586a44b7355b0a6b9e8897fa40be570453ec493eba4aca0601dea5815ffbc2",
    ),
    "grana/LICENSE": Download(
        f"{_SEREMPY}/LICENSE",
        "b2a7f435c4e0027c35937e010c29ce0dfa9f7fc4d18a8d91172d87436b3be673",
    ),
    "marmousi/vp_351x1701_10m.bin": Download(
        f"{_MARMOUSI}/data/input/vp_351x1701_10m.bin",
        "8fff5e662f26fb15d56462e40926f958a5b6e73bb0385eebaf7e36c061df13a6",
    ),
    "marmousi/vs_351x1701_10m.bin": Download(
        f"{_MARMOUSI}/data/input/vs_351x1701_10m.bin",
        "941b87863f468244a040944862fbacd5e1aed60c070e743b88dbbadf883a53bd",
    ),
    "marmousi/ro_351x1701_10m.bin": Download(
        f"{_MARMOUSI}/data/input/ro_351x1701_10m.bin",
        "59520b14a6e3415709724e6c9e580812e87fa8b2d6f30964f306ee3067a97e81",
    ),
    "marmousi/AGL_README": Download(
        f"{_AGL}/marmousi/README",
        "02d9f7bde15bf070a4826b7080130669e8c3c1ac894c97c6be5a1e2223c4d624",
    ),
    "marmousi/AGL_LICENSE": Download(
        f"{_AGL}/marmousi/LICENSE",
        "1aaf0648e34e568b31c2f1511958c1915a164511989c693fc133e82a10e557cb",
    ),
    "poseidon/NS2990-2200_3000-2210.sgy": Download(
        f"{_STACKS}/NS2990-2200_3000-2210.sgy",
        "5ea4d3d55d11be3aee091e987c1486e5a1af371af6031cab7a83e99dde78c59b",
    ),
    "poseidon/MS2990-2200_3000-2210.sgy": Download(
        f"{_STACKS}/MS2990-2200_3000-2210.sgy",
        "e6e661286cb6169522586848184b317f64fb539cc2cac2af535b85323893a95c",
    ),
    "poseidon/FS2990-2200_3000-2210.sgy": Download(
        f"{_STACKS}/FS2990-2200_3000-2210.sgy",
        "72aa9c2dff168012c7c761a034949c6c4ba49162828dfa0b05bd4c4d25f8854f",
    ),
    "poseidon/Boreas1Decim.las": Download(
        f"{_WELL_TIE}/data/tutorial/Poseidon/boreas1/Boreas1Decim.las",
        "b9dde09e42269b7dc75b18d2f9e4362ddbfa3e9e639a68f535da01ca4964f134",
    ),
    "poseidon/Boreas1_vel.txt": Download(
        f"{_WELL_TIE}/data/tutorial/Poseidon/boreas1/Boreas1_vel.txt",
        "14d1e8e17861b434066bc92d816ea5bd5bc4fc7b76b6db3ef8ea39141c872a19",
    ),
    "poseidon/Boreas1_dev.txt": Download(
        f"{_WELL_TIE}/data/tutorial/Poseidon/boreas1/Boreas1_dev.txt",
        "64100438b16a052763880e167c3e2acc673df58c33c56b02d16ff3a87af2d019",
    ),
    "poseidon/LICENSE": Download(
        f"{_WELL_TIE}/data/tutorial/Poseidon/LICENSE",
        "ae5920340974e8dc39040205936e0dfa33ea85db9df962d905bccf3ab5218319",
    ),
    "volve/volve_15_9_19A_gather.sgy": Download(
        f"{_WELL_TIE}/data/tutorial/Volve/volve_15_9_19A_gather.sgy",
        "cf1d60607d1d2ce98907b2683bedf7f37da8fca21a4dc56022c7da0bd15d207b",
    ),
    "volve/volve_checkshot_15_9_19A.txt": Download(
        f"{_WELL_TIE}/data/tutorial/Volve/volve_checkshot_15_9_19A.txt",
        "7818892b00fd6202372d5012d1b8294ea87ba5224a33918883b7b668710f558c",
    ),
    "volve/volve_path_15_9-19_A.txt": Download(
        f"{_WELL_TIE}/data/tutorial/Volve/volve_path_15_9-19_A.txt",
        "ebb4f450336df7d790842bc636956bd840320dd5aefca9a435abaf566986e8d2",
    ),
    "volve/LICENSE": Download(
        f"{_WELL_TIE}/data/tutorial/Volve/LICENSE",
        "07ba09042a442be3f9406562e1549c2fadd49ae40a78d0bd2c139525a9c35d23",
    ),
    "volve/15_9-19.csv": Download(
        f"{_PETROPHYSICS}/Data/15_9-19.csv",
        "6ad8168487439c8581be03eacd7fe4e68879d3c08965512b2feb0050f7e1b33f",
    ),
}

# Licence statements that accompany every file of their data set.
NOTICES = {"marmousi": "marmousi/AGL_README"}

CREDITS = {
    "grana": (
        "Well log: Grana, Mukerji and Doyen (2021), Seismic Reservoir Modeling, Wiley;\n"
        "Grana and de Figueiredo (2021), Geophysics 86, F61-F69.\n"
        "Licence: MIT, (c) 2020 Dario Grana, as part of SeReMpy."
    ),
    "marmousi": (
        "Marmousi-2: Martin, Wiley and Marfurt (2006), The Leading Edge 25, 156-166;\n"
        "(c) 2004 Allied Geophysical Laboratory, University of Houston; 10 m copy by davimgeo.\n"
        "Licence: CC BY 4.0, https://creativecommons.org/licenses/by/4.0.\n"
        "Keep AGL_README with the data."
    ),
    "poseidon": (
        "Poseidon 3D and well Boreas-1: ConocoPhillips and Geoscience Australia;\n"
        "stacks cropped by L. Rivera and R. Pinto; logs spliced by Occam Technology;\n"
        "well files from dlseis_well_tie, by V. Tschannen.\n"
        "Licence: CC BY 4.0 according to dlseis_well_tie. The stacks' repository states none."
    ),
    "volve": (
        "Volve, well 15/9-19 A: Equinor and the Volve licence partners;\n"
        "gather, checkshots and path extracted by V. Tschannen; logs by way of A. McDonald.\n"
        "Licence: Equinor Open Data Licence. Read its terms before you redistribute the data."
    ),
}
