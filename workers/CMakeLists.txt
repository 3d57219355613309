add_subdirectory(common)
foreach(worker tape cards tcopy)
  add_subdirectory(${worker})
endforeach()
