#include "sprint/deck_trust.h"

#include <sys/xattr.h>
#include <unistd.h>

#include "base/files.h"
#include "base/privilege.h"

namespace galaxy {
namespace {

// The reader's directory gives SPRINT's group to the files that are made in it.
bool has_readers_group(const struct stat& deck, const Account& owner) {
  return deck.st_gid == getegid() && !is_in_group(owner, deck.st_gid);
}

bool others_can_write(const std::string& path, const struct stat& deck, const Account& owner) {
  if ((deck.st_mode & S_IWOTH) != 0) return true;
  if ((deck.st_mode & S_IWGRP) == 0) return false;
  // With an access list, the group's bits stand for everybody on it.
  if (lgetxattr(path.c_str(), "system.posix_acl_access", nullptr, 0) > 0) return true;
  return deck.st_gid != getegid() && (deck.st_gid != owner.gid || group_name(owner.gid) != owner.name);
}

bool anybody_can_write_in(const std::string& folder) {
  const auto status = file_status(folder);
  return status && (status->st_mode & S_IWOTH) != 0;
}

}  // namespace

bool was_placed_by_owner(const struct stat& deck, Arrival arrival) {
  if (arrival == Arrival::written_here || arrival == Arrival::renamed_here) return true;
  const std::optional<Account> owner = find_account(deck.st_uid);
  return arrival != Arrival::moved_in && owner && has_readers_group(deck, *owner);
}

std::string reason_to_distrust(const DropFolder& folder, const Claim& claim, const struct stat& deck,
                               bool shared) {
  if (S_ISLNK(deck.st_mode)) return "it is a symbolic link; copy the deck instead";
  if (!S_ISREG(deck.st_mode)) return "it is not a regular file";
  if (!shared) {
    const bool foreign = deck.st_uid != geteuid() && deck.st_uid != 0;
    return foreign && anybody_can_write_in(folder.path()) ? "it is another user's, in a reader that is open "
                                                            "to all, and would run as the instance's owner"
                                                          : "";
  }
  const std::optional<Account> owner = find_account(deck.st_uid);
  if (!owner) return "its owner has no account";
  if (deck.st_nlink > 1) return "it is a hard link; copy the deck instead";
  if (others_can_write(folder.deck_of(claim), deck, *owner))
    return "users other than its owner can write to it";
  if (claim.placed_by && *claim.placed_by != deck.st_uid)
    return "nothing shows that its owner put it in the reader, as when a deck is moved there; use cp or "
           "galaxy read";
  return {};
}

}  // namespace galaxy
