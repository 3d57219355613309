#include "base/host.h"

#include <sys/vfs.h>
#include <unistd.h>

#include "base/files.h"
#include "base/strings.h"

namespace galaxy {

std::string host_name() {
  char name[256] = "";
  gethostname(name, sizeof name - 1);
  return name;
}

std::string machine_id() {
  return std::string(trim(try_read_file("/etc/machine-id").value_or("")));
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

}  // namespace galaxy
