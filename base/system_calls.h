// System calls that are newer than the oldest supported system, which has glibc 2.28 and Linux 4.18.
#pragma once

#include <dirent.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <string_view>

// Calls added since Linux 5.1 have one number on all the usual processors.
#ifndef SYS_pidfd_open
#define SYS_pidfd_open 434
#endif
#ifndef SYS_close_range
#define SYS_close_range 436
#endif
#ifndef SYS_epoll_pwait2
#define SYS_epoll_pwait2 441
#endif

namespace galaxy {

// Visits each name in an open folder but "." and "..". It allocates nothing, so may follow a vfork().
template <class Visitor>
void visit_names(int folder, Visitor visit) {
  alignas(dirent64) std::array<char, 8192> buffer;
  long size = 0;
  while ((size = syscall(SYS_getdents64, folder, buffer.data(), buffer.size())) > 0) {
    for (long at = 0; at < size;) {
      const auto* entry = reinterpret_cast<const dirent64*>(buffer.data() + at);
      const std::string_view name = entry->d_name;
      if (name != "." && name != "..") visit(name);
      at += entry->d_reclen;
    }
  }
}

}  // namespace galaxy
