add_subdirectory(common)
foreach(worker tape cards tcopy merge)
  add_subdirectory(${worker})
endforeach()
