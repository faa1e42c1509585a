"""An invented town hall's archive, which `chartrier demo` and the tests load."""
