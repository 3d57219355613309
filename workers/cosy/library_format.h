// The 1,920-character blocks of libraries on tape and disk. docs/cosy.md gives the format.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "workers/cosy/deck.h"

namespace galaxy::workers::cosy {

inline constexpr size_t block_size = 1920;
inline constexpr size_t ascii_slot_size = 96;
inline constexpr size_t most_decks = 100000;

struct Image {
  // A flaw is a part of a library that is neither a card nor filling. Its bytes say why.
  enum class Kind { ascii, binary, flaw, file_mark, end };

  Kind kind = Kind::end;
  std::string bytes;
};

std::string identifier_slot(const Identifier& identifier);
// Whether the first block of a file is that of a COSY deck.
bool starts_cosy_deck(std::string_view block);
std::vector<Image> cosy_images(std::string_view block);
// Records of 96 bytes, as COSY writes them, or cards of 80.
std::vector<Image> ascii_images(std::string_view block);
bool has_ascii_slots(std::string_view block);

struct DirectoryEntry {
  std::string name;
  uint32_t block = 0;  // From 1.
};

struct DirectoryBlock {
  std::vector<DirectoryEntry> entries;
  uint32_t next_block = 0;

  static std::optional<DirectoryBlock> parse(std::string_view block);
};

// The blocks that open a disk library. The entries count blocks from the first after those.
std::string directory_blocks(const std::vector<DirectoryEntry>& entries);

}  // namespace galaxy::workers::cosy
