add_subdirectory(common)
add_subdirectory(archives)
foreach(worker tape records cards tcopy merge bmc cosy)
  add_subdirectory(${worker})
  # A conda environment's libstdc++ takes longer to load than the system's.
  if(GALAXY_ENVIRONMENT)
    galaxy_quick_start(galaxy-${worker})
  endif()
endforeach()
