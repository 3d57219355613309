galaxy_library(galaxy_test_support galaxy_base)

add_library(sync_recorder MODULE sync_recorder_main.cpp)
target_compile_options(sync_recorder PRIVATE -fno-sanitize=all)
