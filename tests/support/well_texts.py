"""Small well files."""

CURVES = ["DEPT.M", "DT.US/F", "DTS.US/F", "RHOB.G/CC"]
LOGS = [3048.0, 1524.0, 2300.0]


def rows(n=20, top=1000.0, step=0.5):
    return [[top + step * i, 100, 200, 2.3] for i in range(n)]


def table(data, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in data)


def las(curves, data, item="NULL. -999.25 :"):
    listed = "".join(f"{curve}\n" for curve in curves)
    return f"~V\nVERS. 2.0 :\nWRAP. NO :\n~W\n{item}\n~C\n{listed}~A\n{table(data)}"


def save(folder, text):
    path = folder / "well.txt"
    path.write_text(text, "utf-8")
    return path
