#include "workers/cosy/library_format.h"

#include <algorithm>

#include "base/format.h"
#include "base/strings.h"
#include "media/byte_stream.h"

namespace galaxy::workers::cosy {
namespace {

using Kind = Image::Kind;

constexpr size_t entry_size = 12;
constexpr size_t block_entries = block_size / entry_size;
constexpr std::string_view link_name = "*LINK*  ";

bool is_all(std::string_view bytes, char filler) {
  return bytes.find_first_not_of(filler) == bytes.npos;
}

bool is_filling(std::string_view bytes) {
  return is_all(bytes, '\0') || is_all(bytes, ' ');
}

Image slot_image(std::string_view slot) {
  if (media::byte_at(slot, 0) >= 0x80) return {Kind::binary, std::string(slot)};
  if (!is_filling(slot.substr(media::card_columns)) && checksum_of(slot) != 0)
    return {Kind::flaw, "a card is neither binary nor a sound deck identifier"};
  return {Kind::ascii, std::string(trim_right(slot.substr(0, media::card_columns)))};
}

}  // namespace

std::string identifier_slot(const Identifier& identifier) {
  std::string slot = format("{:116}", identifier.card());
  media::append_big_endian(slot, checksum_of(slot), 4);
  return slot;
}

bool starts_cosy_deck(std::string_view block) {
  return Identifier::parse(block.substr(0, media::card_columns)) ||
         (block.size() == block_size && has_cosy_punches(block.substr(card_size)));
}

std::vector<Image> cosy_images(std::string_view block) {
  std::vector<Image> images;
  for (size_t at = 0; at < block.size(); at += card_size) {
    if (!is_filling(block.substr(at))) images.push_back(slot_image(block.substr(at, card_size)));
  }
  return images;
}

bool has_ascii_slots(std::string_view block) {
  return block.size() == block_size && is_all(block.substr(92, 4), '\0') &&
         (is_digit(block[91]) || block[91] == '*');
}

std::vector<Image> ascii_images(std::string_view block) {
  const bool slots = has_ascii_slots(block);
  std::vector<Image> images;
  for (size_t at = 0; at < block.size() && !is_all(block.substr(at), '\0');
       at += slots ? ascii_slot_size : media::card_columns) {
    const std::string_view record = block.substr(at, slots ? 92 : media::card_columns);
    images.push_back(
        {slots || record.find('\0') == record.npos ? Kind::ascii : Kind::binary, std::string(record)});
  }
  return images;
}

std::optional<DirectoryBlock> DirectoryBlock::parse(std::string_view block) {
  if (block.size() != block_size) return std::nullopt;
  DirectoryBlock directory;
  for (size_t at = 0; at < block_size && !is_all(block.substr(at), '\0'); at += entry_size) {
    const std::string_view name = block.substr(at, name_size);
    const uint32_t number = media::big_endian(block.substr(at + name_size, 4));
    if (number < 2 || number > 0xffffff) return std::nullopt;
    if (name == link_name && at + entry_size == block_size) {
      directory.next_block = number;
    } else if (const std::string_view word = name.substr(0, name.find_last_not_of(' ') + 1);
               is_deck_name(word)) {
      directory.entries.push_back({std::string(word), number});
    } else {
      return std::nullopt;
    }
  }
  return directory;
}

std::string directory_blocks(const std::vector<DirectoryEntry>& entries) {
  // The last block needs no link, so it holds one entry more.
  const size_t count = entries.size() <= 1 ? 1 : (entries.size() - 2) / (block_entries - 1) + 1;
  std::string blocks;
  for (const DirectoryEntry& entry : entries) {
    if (blocks.size() % block_size == block_size - entry_size && blocks.size() / block_size + 1 < count) {
      blocks += link_name;
      media::append_big_endian(blocks, static_cast<uint32_t>(blocks.size() / block_size + 2), 4);
    }
    blocks += format("{:8}", entry.name);
    media::append_big_endian(blocks, static_cast<uint32_t>(entry.block + count), 4);
  }
  blocks.resize(count * block_size);
  return blocks;
}

}  // namespace galaxy::workers::cosy
