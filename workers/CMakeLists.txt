add_subdirectory(common)
foreach(worker tape cards tcopy merge bmc)
  add_subdirectory(${worker})
endforeach()
