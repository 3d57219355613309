#include "batcon/runner/open_files.h"

#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <linux/unix_diag.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>

#include "base/descriptor.h"
#include "base/error.h"
#include "base/files.h"
#include "base/format.h"
#include "base/strings.h"

namespace galaxy {
namespace {

const dev_t controlling_terminal = makedev(5, 0), multiplexer = makedev(5, 2);
constexpr unsigned pseudo_terminals = 136;

std::optional<struct stat> status_of(const std::string& task, int64_t descriptor) {
  return file_status(format("{}/fd/{}", task, descriptor));
}

std::string details_of(const std::string& task, int64_t descriptor) {
  return try_read_file(format("{}/fdinfo/{}", task, descriptor)).value_or("");
}

std::vector<int64_t> descriptors_of(const std::string& task) {
  std::vector<int64_t> descriptors;
  try {
    for (const std::string& name : list_folder(task + "/fd"))
      descriptors.push_back(parse_integer(name).value_or(-1));
  } catch (const Error&) {
    descriptors.clear();  // It has gone, or is hidden.
  }
  return descriptors;
}

dev_t terminal_of_master(const std::string& task, int64_t descriptor) {
  const auto words = split_words(details_of(task, descriptor));
  const auto label = std::find(words.begin(), words.end(), "tty-index:");
  const auto index = words.end() - label > 1 ? parse_integer(label[1]) : std::nullopt;
  return index ? makedev(pseudo_terminals, static_cast<unsigned>(*index)) : 0;
}

// The inode of a Unix socket's other end, or 0.
ino_t peer_of(ino_t inode) {
  struct {
    nlmsghdr header;
    unix_diag_req body;
  } request{{sizeof request, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST},
            {.sdiag_family = AF_UNIX,
             .udiag_ino = static_cast<uint32_t>(inode),
             .udiag_show = UDIAG_SHOW_PEER,
             .udiag_cookie = {UINT32_MAX, UINT32_MAX}}};
  struct {
    nlmsghdr header;
    unix_diag_msg body;
    nlattr attribute;
    uint32_t peer;
  } reply{};
  const Descriptor kernel(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_SOCK_DIAG));
  const bool answered = kernel && send(kernel.get(), &request, sizeof request, 0) > 0 &&
                        recv(kernel.get(), &reply, sizeof reply, MSG_DONTWAIT) == sizeof reply;
  return answered && reply.header.nlmsg_type == SOCK_DIAG_BY_FAMILY &&
                 reply.attribute.nla_type == UNIX_DIAG_PEER
             ? reply.peer
             : 0;
}

// Event loops wake themselves through a pair of sockets.
bool has_both_ends(const std::string& task, ino_t inode) {
  const ino_t peer = peer_of(inode);
  for (const int64_t descriptor : peer == 0 ? std::vector<int64_t>() : descriptors_of(task)) {
    const auto status = status_of(task, descriptor);
    if (status && S_ISSOCK(status->st_mode) && status->st_ino == peer) return true;
  }
  return false;
}

}  // namespace

dev_t device_of(const std::string& task, int64_t descriptor, dev_t own_terminal) {
  const auto status = status_of(task, descriptor);
  if (!status || !S_ISCHR(status->st_mode)) return 0;
  return status->st_rdev == controlling_terminal ? own_terminal : status->st_rdev;
}

OpenFile open_file_of(const std::string& task, int64_t descriptor, dev_t own_terminal) {
  using enum OpenFile::Kind;
  const std::string name = read_link(format("{}/fd/{}", task, descriptor)).value_or("");
  if (name.starts_with("socket:")) {
    const auto status = status_of(task, descriptor);
    return {status && has_both_ends(task, status->st_ino) ? inside : outside};
  }
  if (name == "anon_inode:[timerfd]")
    return {details_of(task, descriptor).find("it_value: (0, 0)") == std::string::npos ? timer : inside};
  if (!name.starts_with('/')) return {name == "anon_inode:inotify" ? outside : inside};
  const dev_t device = device_of(task, descriptor, own_terminal);
  if (device == multiplexer) return {master, terminal_of_master(task, descriptor)};
  return {device == 0 ? outside : terminal, device};
}

std::vector<dev_t> terminals_served_by(const std::string& task) {
  std::vector<dev_t> terminals;
  for (const int64_t descriptor : descriptors_of(task)) {
    if (device_of(task, descriptor, 0) == multiplexer)
      terminals.push_back(terminal_of_master(task, descriptor));
  }
  return terminals;
}

std::string path_of_terminal(dev_t device) {
  return major(device) == pseudo_terminals ? format("/dev/pts/{}", minor(device)) : "";
}

}  // namespace galaxy
