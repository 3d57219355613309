// Preloaded into the daemons, this keeps what a power cut would: each file and folder as it was last synced.
// They go to $SYNC_RECORD under their identities, a folder as lines of "IDENTITY KIND NAME".
#include <dirent.h>
#include <fcntl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

std::string identity(int folder, const char* name, bool& is_folder) {
  struct statx status {};
  statx(folder, name, AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS | STATX_BTIME, &status);
  is_folder = S_ISDIR(status.stx_mode);
  return std::to_string(status.stx_ino) + "-" + std::to_string(status.stx_btime.tv_nsec);
}

int record(int descriptor) {
  const char* folder = std::getenv("SYNC_RECORD");
  bool is_folder = false;
  const std::string path = std::string(folder) + "/" + identity(descriptor, "", is_folder);
  const std::string staging = path + "." + std::to_string(syscall(SYS_gettid));
  const int copy = open(staging.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
  if (is_folder) {
    DIR* entries = fdopendir(openat(descriptor, ".", O_RDONLY | O_CLOEXEC));
    while (const dirent* entry = readdir(entries)) {
      const std::string member = identity(descriptor, entry->d_name, is_folder);
      dprintf(copy, "%s %c %s\n", member.c_str(),
              is_folder                 ? 'd'
              : entry->d_type == DT_REG ? 'f'
                                        : '-',
              entry->d_name);
    }
    closedir(entries);
  } else {
    // Closing a second descriptor would drop SQLite's locks, and its own are open for reading.
    const bool readable = (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_WRONLY;
    const int source =
        readable ? descriptor
                 : open(("/proc/self/fd/" + std::to_string(descriptor)).c_str(), O_RDONLY | O_CLOEXEC);
    for (off_t offset = 0; sendfile(copy, source, &offset, 1 << 30) > 0;) {
    }
    if (!readable) close(source);
  }
  close(copy);
  return std::rename(staging.c_str(), path.c_str());
}

}  // namespace

extern "C" int fsync(int descriptor) {
  return record(descriptor);
}

extern "C" int fdatasync(int descriptor) {
  return record(descriptor);
}
