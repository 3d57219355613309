#include "workers/cosy/output_unit.h"

#include "base/strings.h"
#include "media/recognition.h"

namespace galaxy::workers::cosy {

OutputForm OutputForm::for_path(const std::string& path, Medium otherwise) {
  if (const auto container = media::card_container_for_path(path))
    return {.medium = Medium::cards, .cards = *container};
  if (const auto container = media::tape_container_for_path(path)) return {Medium::tape, *container};
  return {path == "-" ? Medium::cards : otherwise};
}

void OutputUnit::spool(std::string_view bytes) {
  on_unit("PACK", lun_, [&] {
    if (parts_.size() > most_decks) fail("a library has at most {} decks", most_decks);
    spool_.bytes().write(bytes);
  });
  parts_.back().size += bytes.size();
}

void OutputUnit::add(const Deck& deck) {
  in_ascii_file_ = false;
  parts_.push_back({deck.identifier.name});
  spool(identifier_slot(deck.identifier));
  spool(deck.cards);
}

void OutputUnit::add_record(std::string_view record) {
  if (!std::exchange(in_ascii_file_, true)) parts_.emplace_back();
  spool(std::string(record).append(ascii_slot_size - record.size(), '\0'));
}

void OutputUnit::write_to(media::ByteWriter& output) {
  const std::string path = on_unit("PACK", lun_, [this] { return spool_.path(); });
  on_unit("WRITLU", lun_, [&] {
    media::ByteReader spooled = media::ByteReader::open(path);
    form_.medium == Medium::cards ? write_cards(spooled, output) : write_blocks(spooled, output);
    output.flush();
  });
}

void OutputUnit::write_cards(media::ByteReader& spooled, media::ByteWriter& output) const {
  const media::PunchCode& code = media::PunchCode::named("ascii");
  media::CardWriter punch(output, form_.cards, code);
  for (const Part& part : parts_) {
    const size_t size = part.name.empty() ? ascii_slot_size : card_size;
    for (uint64_t at = 0; at < part.size; at += size, spooled.skip(size)) {
      const std::string_view slot = spooled.peek(size);
      if (part.name.empty() && form_.cards == media::CardContainer::text) {
        output.write(slot.substr(0, 92));
        output.put('\n');
      } else {
        punch.write(part.name.empty() || at == 0 ? code.card(slot.substr(0, media::card_columns))
                                                 : card_of(slot));
      }
    }
  }
}

void OutputUnit::write_blocks(media::ByteReader& spooled, media::ByteWriter& output) const {
  const bool on_tape = form_.medium == Medium::tape;
  if (!on_tape && !refuses(false)) {
    std::vector<DirectoryEntry> entries;
    uint64_t blocks = 0;
    for (const Part& part : parts_) {
      entries.push_back({part.name, static_cast<uint32_t>(blocks + 1)});
      blocks += (part.size + block_size - 1) / block_size;
    }
    output.write(directory_blocks(entries));
  }
  media::TapeWriter tape(output, {form_.tape});
  for (const Part& part : parts_) {
    for (uint64_t at = 0; at < part.size; at += block_size) {
      std::string block(spooled.peek(std::min<uint64_t>(block_size, part.size - at)));
      spooled.skip(block.size());
      block.resize(block_size);
      on_tape ? tape.write_record(block) : output.write(block);
    }
    if (on_tape) tape.write_mark();
  }
  for (int marks = parts_.empty() ? 2 : 1; on_tape && marks > 0; --marks) tape.write_mark();
}

}  // namespace galaxy::workers::cosy
