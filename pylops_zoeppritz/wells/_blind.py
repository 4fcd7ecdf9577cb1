blind_test = None
