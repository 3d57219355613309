#include "base/host.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>

#include "base/descriptor.h"
#include "base/process.h"

namespace galaxy {

std::string host_name() {
  char name[256] = "";
  gethostname(name, sizeof name - 1);
  return name;
}

bool is_on_local_file_system(const std::string& path) {
  // The types of statfs(2). Older kernels' headers lack several.
  constexpr uint32_t local_types[] = {
      0xef53,      // ext2, ext3, ext4
      0x58465342,  // XFS
      0x9123683e,  // Btrfs
      0x2fc12fc1,  // ZFS
      0xca451a4e,  // bcachefs
      0xf2f52010,  // F2FS
      0x3153464a,  // JFS
      0x52654973,  // ReiserFS
      0x3434,      // NILFS
      0x24051905,  // UBIFS
      0x01021994,  // tmpfs
      0x858458f6,  // ramfs
      0x794c7630,  // overlay
      0xf15f,      // eCryptfs
      0x4d44,      // FAT
      0x2011bab0,  // exFAT
      0x7366746e,  // NTFS3
  };
  struct statfs system {};
  return statfs(path.c_str(), &system) == 0 &&
         std::count(std::begin(local_types), std::end(local_types), static_cast<uint32_t>(system.f_type)) > 0;
}

// Opening a folder checks it with the server: nfs(5), "Close-to-open cache consistency".
void refresh_folder(const std::string& path) {
  try_open_file(path, O_RDONLY | O_DIRECTORY);
}

void refresh_file(int descriptor) {
  struct statx status {};
  statx(descriptor, "", AT_EMPTY_PATH | AT_STATX_FORCE_SYNC, STATX_SIZE | STATX_MTIME, &status);
}

std::string with_likely_setting(const SystemError& error) {
  if (geteuid() == 0 && (error.code() == EPERM || error.code() == EACCES))
    return format("{}; on NFS, the export needs no_root_squash for this host", error.what());
  // systemd sets this for every service.
  if (error.code() == EROFS && environment_value("INVOCATION_ID"))
    return format(
        "{}; the unit's ProtectSystem= covers /usr and /etc, unless ReadWritePaths= names the folder",
        error.what());
  return error.what();
}

}  // namespace galaxy
