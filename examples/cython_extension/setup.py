from Cython.Build import cythonize
from setuptools import Extension, setup

import tapsmith

# The header gives the types. The functions are found on import, so there is no library to name.
extension = Extension("envelope", ["envelope.pyx"], include_dirs=[tapsmith.get_include()])
setup(ext_modules=cythonize(extension), py_modules=[])
