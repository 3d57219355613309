#include "workers/cosy/input_unit.h"

#include <algorithm>

#include "base/strings.h"
#include "media/recognition.h"

namespace galaxy::workers::cosy {
namespace {

using Kind = Image::Kind;

// Enough for the longest deck, even if every character needs two.
constexpr size_t most_binary_cards = 160000;

Medium medium_of(media::ByteReader& input) {
  const std::string_view start = input.peek(block_size);
  if (!media::card_container_for_path(input.name()) &&
      (DirectoryBlock::parse(start) || has_ascii_slots(start)))
    return Medium::disk;
  const auto by_name = media::tape_container_for_path(input.name());
  if (media::is_tape_image(input) || (by_name && by_name != media::TapeContainer::text)) return Medium::tape;
  const bool blocks = input.peek(block_size).size() == block_size &&
                      input.size().value_or(input.peek(34 * block_size).size()) % block_size == 0;
  const media::CardContainer container = media::recognise_cards(input.peek(65536));
  if (!blocks || media::card_container_for_path(input.name()) ||
      (container != media::CardContainer::text && container != media::CardContainer::ascii))
    return Medium::cards;
  const std::string_view first = input.peek(block_size);
  // Text has line ends, and zero bytes only if nearly every other one is, as in UTF-16.
  const auto zeros = static_cast<size_t>(std::count(first.begin(), first.end(), '\0'));
  const bool is_text =
      first.find('\n') != first.npos &&
      (zeros == 0 || (zeros > block_size * 9 / 20 && first.find(std::string(3, '\0')) == first.npos));
  return is_text ? Medium::cards : Medium::disk;
}

}  // namespace

InputUnit::InputUnit(std::string lun, std::function<media::ByteReader()> open, std::optional<Medium> medium)
    : lun_(std::move(lun)), open_(std::move(open)) {
  on_unit("READLU", lun_, [&] {
    media::ByteReader input = open_();
    name_ = input.name();
    medium_ = medium ? *medium : medium_of(input);
    mount(std::move(input));
    if (medium_ == Medium::disk) read_directory();
  });
  is_library_ = is_library_ || identifier() || in_cosy_file_;
}

void InputUnit::mount(media::ByteReader input) {
  if (medium_ == Medium::disk && !input.size()) {
    unpacked_ = std::make_unique<ScratchFile>();
    for (; !input.peek(1).empty(); input.skip(input.buffered().size()))
      unpacked_->bytes().write(input.buffered());
    input = media::ByteReader::open(unpacked_->path());
  }
  if (medium_ == Medium::cards)
    cards_.emplace(std::move(input)).keep_tabs();
  else if (medium_ == Medium::tape)
    tape_.emplace(std::move(input));
  else
    disk_.emplace(std::move(input));
  images_.clear();
  marks_in_a_row_ = 0;
  at_file_start_ = true;
}

std::string InputUnit::place() const {
  return cards_ ? cards_->place() : tape_ ? tape_->place() : format("{}: block {}", name_, block_);
}

std::string InputUnit::disk_block(uint32_t number) {
  block_ = number;
  return disk_->bytes_at(uint64_t{number - 1} * block_size, block_size);
}

void InputUnit::read_directory() {
  const std::string first = disk_block(1);
  const bool is_ascii =
      has_ascii_slots(first) ||
      (first.substr(0, media::card_columns).find('\0') == first.npos && !starts_cosy_deck(first));
  for (uint32_t number = 1; number != 0 && !is_ascii;) {
    const auto block = DirectoryBlock::parse(disk_block(number));
    const auto reject = [this](std::string_view cause) {
      throw Diagnostic("COSY DIRECTORY ILLEGAL FORMAT", format("{}: {}", place(), cause));
    };
    if (!block) reject("this is not a directory block");
    if (!directory_blocks_.insert(number).second || directory_.size() > most_decks)
      reject("the chain of directory blocks has no end");
    for (const DirectoryEntry& entry : block->entries) {
      if (uint64_t{entry.block} * block_size > *disk_->size() + block_size - 1 ||
          !directory_.emplace(entry.block, entry.name).second) {
        reject(format("deck {} cannot be at block {}; the file may be cut short", entry.name, entry.block));
      }
    }
    number = block->next_block;
    is_library_ = true;
  }
  block_ = 0;
}

void InputUnit::read_card() {
  static const media::PunchCode& code = media::PunchCode::named("ascii");
  if (!cards_->next()) return images_.push_back({Kind::end});
  if (!cards_->is_image()) return images_.push_back({Kind::ascii, cards_->text(code)});
  const media::Card card = cards_->card(code);
  const auto text = code.text(card);
  images_.push_back(card.end_of_file ? Image{Kind::file_mark}
                    : text           ? Image{Kind::ascii, *text}
                                     : Image{Kind::binary, bytes_of(card)});
}

void InputUnit::take_block(std::string_view block, bool starts_file) {
  if (starts_file) in_cosy_file_ = starts_cosy_deck(block) || (is_library_ && medium_ == Medium::disk);
  if (block.size() != block_size &&
      (in_cosy_file_ || block.size() % media::card_columns != 0 || block.size() > block_size)) {
    throw Diagnostic(format("PICK ERR ON {} STATUS = {:08X}", lun_, block.size()),
                     format("{}: the block has {} characters, not {}", place(), block.size(), block_size),
                     Diagnostic::Action::abort_job);
  }
  has_slots_ = has_ascii_slots(block);
  for (Image& image : in_cosy_file_ ? cosy_images(block) : ascii_images(block))
    images_.push_back(std::move(image));
}

void InputUnit::read_tape() {
  const media::TapeItem* item = marks_in_a_row_ >= 2 ? nullptr : tape_->next_on_tape();
  if (item == nullptr && is_library_ && marks_in_a_row_ < 2) {
    marks_in_a_row_ = 2;
    return images_.push_back({Kind::flaw, "the tape ends without its two tape marks, and may be cut short"});
  }
  if (item == nullptr) return images_.push_back({Kind::end});
  if (item->bad) fail("{}: the block was read with an error", place());
  marks_in_a_row_ = item->is_mark() ? marks_in_a_row_ + 1 : 0;
  const bool starts_file = std::exchange(at_file_start_, item->is_mark());
  item->is_mark() ? images_.push_back({Kind::file_mark}) : take_block(item->data, starts_file);
}

void InputUnit::read_disk() {
  while (directory_blocks_.contains(block_ + 1)) ++block_;
  const std::string block = disk_block(block_ + 1);
  if (block.empty()) return images_.push_back({Kind::end});
  take_block(block, std::exchange(at_file_start_, false));
  if (!is_library_) return;
  const auto entry = directory_.find(block_);
  const auto found = Identifier::parse(block.substr(0, media::card_columns));
  if ((entry == directory_.end() ? "" : entry->second) != (found ? found->name : "")) {
    images_.push_front({Kind::flaw, "the directory and the deck identifier do not agree"});
  }
}

const Image& InputUnit::peek() {
  while (images_.empty())
    on_unit("READLU", lun_, [this] { cards_ ? read_card() : tape_ ? read_tape() : read_disk(); });
  return images_.front();
}

void InputUnit::advance() {
  if (peek().kind != Kind::end) images_.pop_front();
}

std::optional<Identifier> InputUnit::identifier() {
  return peek().kind == Kind::ascii ? Identifier::parse(peek().bytes) : std::nullopt;
}

bool InputUnit::has_data_beyond_end() {
  const media::TapeItem* item = tape_ ? tape_->next_on_tape() : nullptr;
  while (item != nullptr && item->is_mark()) item = tape_->next_on_tape();
  return item != nullptr;
}

bool InputUnit::search_forward(const std::string& name) {
  for (; peek().kind != Kind::end; advance()) {
    if (const auto found = identifier(); found && found->name == name) return true;
  }
  return false;
}

bool InputUnit::find(const std::string& name) {
  if (const auto found = identifier(); found && found->name == name) return true;
  if (medium_ != Medium::disk) {
    if (search_forward(name)) return true;
    on_unit("READLU", lun_, [this] { mount(open_()); });
    return search_forward(name);
  }
  const auto entry = std::find_if(directory_.begin(), directory_.end(),
                                  [&name](const auto& pair) { return pair.second == name; });
  if (entry == directory_.end()) return false;
  images_.clear();
  block_ = entry->first - 1;
  return next_deck();
}

bool InputUnit::next_deck() {
  while (peek().kind == Kind::file_mark || (peek().kind == Kind::ascii && peek().bytes.empty())) advance();
  if (peek().kind == Kind::end || identifier()) return peek().kind != Kind::end;
  throw Diagnostic(format("COSY LIBRARY ERROR ON {}", lun_),
                   format("{}: {}", place(),
                          peek().kind == Kind::flaw ? peek().bytes : "a COSY deck identifier is expected"));
}

std::optional<Deck> InputUnit::read_deck(const Reporter& report) {
  Deck deck{*identifier()};
  advance();
  bool sound = true;
  bool ended = false;
  const auto fault = [&](const std::string& message, std::string_view cause) {
    report(Diagnostic(message, format("{}: deck {}: {}", place(), deck.identifier.name, cause)));
    sound = false;
  };
  const uint32_t modulus = deck.identifier.format == Format::mp60 ? 1 << 20 : 1 << 15;
  for (uint32_t previous = 0; !ended && peek().kind == Kind::binary && peek().bytes.size() == card_size;
       advance()) {
    const CardControl control = control_of(peek().bytes, deck.identifier.format);
    const uint32_t expected = (previous + 1) % modulus;
    if (!control.sound) {
      fault(format("CHECKSUM ERROR ON CARD {:05}", expected), "the card is damaged");
    } else if (control.sequence != expected) {
      fault(format("COSY SEQUENCE ERROR, LAST CARD {:05} CURRENT CARD {:05}", previous, control.sequence),
            "a card is missing or out of order");
    } else if (sound && deck.cards.size() == most_binary_cards * card_size) {
      fault(format("COMPRESSED CARD {:05} EXPANDS TO TOO MANY ASCII CHARACTERS", expected),
            "the deck is too long");
    }
    previous = control.sound ? control.sequence : expected;
    ended = control.sound && control.last;
    if (sound) deck.cards += peek().bytes;
  }
  if (sound && !ended) {
    const bool at_end = peek().kind == Kind::end || peek().kind == Kind::file_mark;
    fault(at_end ? format("UNEXPECTED END-OF-FILE ON {}", lun_)
                 : format("ASCII CARD READ FROM {} WHEN BINARY WAS EXPECTED", lun_),
          "its last card has not come");
  }
  if (tape_ && peek().kind == Kind::file_mark) advance();
  return sound ? std::optional(std::move(deck)) : std::nullopt;
}

Source InputUnit::read_source(const std::function<bool(std::string_view)>& ends) {
  Source source;
  for (; peek().kind == Kind::ascii && !ends(peek().bytes); advance()) {
    auto card = source_card(peek().bytes);
    if (!card || source.size() == most_source_cards) {
      throw Diagnostic(
          format("PICK ERR ON {} STATUS = {:08X}", lun_, peek().bytes.size()),
          format("{}: {}", place(),
                 card ? format("a deck has at most {} cards", most_source_cards)
                      : format("the line has {} bytes, and a card holds 80", peek().bytes.size())),
          Diagnostic::Action::abort_job);
    }
    source.push_back(std::move(*card));
  }
  if (peek().kind == Kind::binary || peek().kind == Kind::flaw) {
    throw Diagnostic(format("BINARY CARD READ FROM {} WHEN ASCII WAS EXPECTED", lun_),
                     format("{}: no deck identifier comes before it", place()));
  }
  // Blank cards that fill the last block cannot be told from the deck's own.
  while (!cards_ && !source.empty() && source.back().text.empty() && !has_slots_) source.pop_back();
  return source;
}

}  // namespace galaxy::workers::cosy
