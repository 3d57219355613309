// How `galaxy read` learns what became of its deck. It drops the deck as NAME.TOKEN.read, and SPRINT answers
// in a folder that nobody can list, under the same token.
#pragma once

#include "base/path.h"
#include "protocol/request.h"

namespace galaxy {

inline constexpr size_t largest_deck = size_t{256} << 20;
inline constexpr std::string_view awaited_deck_type = ".read";
inline constexpr std::string_view claimed_folder_name = ".claimed";
inline constexpr std::string_view receipt_type = ".receipt";

struct DeckReceipt {
  RequestIds requests;
  Words problems;         // Each starts with ? or %.
  std::string set_aside;  // Where the deck is, if a job of it was rejected.
  GALAXY_FIELDS(requests, problems, set_aside)
};

// Beside its deck, `galaxy read` leaves a packed Context for the jobs that are its own user's.
inline std::string context_path(const std::string& reader_folder, std::string_view token) {
  return format("{}/.{}.context", reader_folder, token);
}

inline std::string receipt_path(const std::string& reader_folder, std::string_view token) {
  return format("{}/{}/{}{}", reader_folder, claimed_folder_name, token, receipt_type);
}

}  // namespace galaxy
