find_library(PAM_LIBRARY pam REQUIRED)

galaxy_library(galaxy_sprint galaxy_config galaxy_protocol galaxy_log galaxy_media ${PAM_LIBRARY})
