# With GALAXY_FUZZ (see scripts/fuzz) each *_fuzz.cpp is a libFuzzer program. Otherwise it is a test that
# replays the inputs in corpus/NAME/, which hold the seeds and what fuzzing has found.
option(GALAXY_FUZZ "Link the fuzz targets with libFuzzer" OFF)

get_property(libraries GLOBAL PROPERTY GALAXY_LIBRARIES)
add_library(fuzz_replay OBJECT replay.cpp)
add_custom_target(fuzzers)
file(GLOB sources CONFIGURE_DEPENDS *_fuzz.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  string(REGEX REPLACE "_fuzz$" "" area ${name})
  add_executable(${name} ${source})
  add_dependencies(fuzzers ${name})
  target_link_libraries(${name} PRIVATE ${libraries})
  if(GALAXY_FUZZ)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    target_compile_options(${name} PRIVATE -O0)
    target_link_libraries(${name} PRIVATE fuzz_replay)
    add_test(NAME ${name} COMMAND ${name} ${CMAKE_CURRENT_SOURCE_DIR}/corpus/${area})
    # For the standard font, which is in fonts/ there.
    set_tests_properties(${name} PROPERTIES ENVIRONMENT XDG_DATA_DIRS=${GALAXY_PROGRAM_DIR})
  endif()
endforeach()
