galaxy_find(archive HEADER archive.h LIBRARIES archive REQUIRED)

galaxy_library(galaxy_archives galaxy_workers found::archive)
