if(GALAXY_PAM)
  galaxy_find(pam HEADER security/pam_appl.h LIBRARIES pam)
endif()

galaxy_library(galaxy_sprint galaxy_config galaxy_protocol galaxy_log galaxy_media)
galaxy_optional_source(galaxy_sprint password found::pam)
