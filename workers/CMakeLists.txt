add_subdirectory(common)
foreach(worker tape cards tcopy merge bmc cosy)
  add_subdirectory(${worker})
endforeach()
