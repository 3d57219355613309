find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(PRINTING REQUIRED IMPORTED_TARGET harfbuzz-subset libacl)
find_library(CUPS_LIBRARY cups REQUIRED)

galaxy_library(galaxy_lptspl galaxy_config galaxy_protocol galaxy_log galaxy_media PkgConfig::PRINTING ZLIB::ZLIB ${CUPS_LIBRARY} Threads::Threads)
