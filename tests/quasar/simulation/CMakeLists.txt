# Optimised, unlike the unit tests, as a long run plays a million histories.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(simulation ${sources})
target_link_libraries(simulation PRIVATE galaxy_quasar GTest::gtest_main)
add_test(NAME simulation COMMAND simulation --gtest_brief=1)
