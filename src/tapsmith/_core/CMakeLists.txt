# One extension module for each .pyx file, all linked to the libtapsmith in the package.

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy)
find_package(Cython MODULE REQUIRED)
include(UseCython)

if(APPLE)
  set(CMAKE_INSTALL_RPATH "@loader_path/../lib")
else()
  set(CMAKE_INSTALL_RPATH "$ORIGIN/../lib")
endif()

file(GLOB modules CONFIGURE_DEPENDS *.pyx)
foreach(source IN LISTS modules)
  cmake_path(GET source STEM name)
  cython_transpile(${source} LANGUAGE C OUTPUT_VARIABLE c_source CYTHON_ARGS
    -3 -I ${PROJECT_SOURCE_DIR}/src
    -X boundscheck=False,wraparound=False,auto_pickle=False,binding=False
    -X embedsignature=True,embedsignature.format=clinic)
  python_add_library(core_${name} MODULE ${c_source} WITH_SOABI)
  set_target_properties(core_${name} PROPERTIES OUTPUT_NAME ${name} C_VISIBILITY_PRESET hidden)
  target_compile_definitions(core_${name} PRIVATE NPY_NO_DEPRECATED_API=NPY_1_23_API_VERSION)
  target_compile_options(core_${name} PRIVATE -O2)
  target_link_libraries(core_${name} PRIVATE tapsmith Python::NumPy)
  install(TARGETS core_${name} LIBRARY DESTINATION tapsmith/_core)
endforeach()
