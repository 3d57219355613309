#include "workers/archives/member.h"

#include <algorithm>
#include <memory>

namespace galaxy::workers::archives {
namespace {

constexpr size_t most_in_memory = size_t{1} << 20;
constexpr size_t frame_size = 12;

struct Piece {
  std::string_view data;
  uint64_t zeros_before;
};

std::optional<Piece> next_piece(media::ByteReader& reader) {
  const std::string_view frame = reader.peek(frame_size);
  if (frame.size() < frame_size) return std::nullopt;
  const uint64_t zeros =
      uint64_t{media::big_endian(frame.substr(4, 4))} << 32 | media::big_endian(frame.substr(8));
  const std::string_view whole = reader.peek(frame_size + media::big_endian(frame.substr(0, 4)));
  reader.skip(whole.size());
  return Piece{whole.substr(frame_size), zeros};
}

}  // namespace

std::string Member::full_name() const {
  return within.empty()          ? name
         : form == Form::records ? galaxy::format("{}({})", within, name)
                                 : within + name;
}

Words MemberSink::data_set_folder(Words parent, const std::string& name) {
  parent.push_back(name);
  if (const int count = ++data_sets_[parent]; count > 1) parent.back() += format("~{}", count);
  return parent;
}

void Spool::add(std::string_view piece, uint64_t zeros_before) {
  media::append_big_endian(memory_, static_cast<uint32_t>(piece.size()), 4);
  media::append_big_endian(memory_, static_cast<uint32_t>(zeros_before >> 32), 4);
  media::append_big_endian(memory_, static_cast<uint32_t>(zeros_before), 4);
  memory_ += piece;
  size_ += piece.size() + zeros_before;
  ++pieces_;
  if (!file_ && memory_.size() < most_in_memory) return;
  if (!file_) file_.emplace();
  file_->bytes().write(memory_);
  memory_.clear();
}

media::ByteReader Spool::reader() {
  return file_ ? media::ByteReader::open(file_->path()) : media::ByteReader(memory_, "");
}

Content Spool::content(uint64_t limit) {
  return [this, limit](const PieceSink& give) {
    media::ByteReader pieces = reader();
    uint64_t left = limit;
    for (std::optional<Piece> piece; left > 0 && (piece = next_piece(pieces));) {
      const uint64_t zeros = std::min<uint64_t>(piece->zeros_before, left);
      const std::string_view data = piece->data.substr(0, left - zeros);
      give(data, zeros);
      left -= zeros + data.size();
    }
  };
}

Blocks Spool::blocks() {
  return [pieces = std::make_shared<media::ByteReader>(reader())]() -> std::optional<Block> {
    const auto piece = next_piece(*pieces);
    return piece ? std::optional(Block{piece->data}) : std::nullopt;
  };
}

BlockStream::BlockStream(Blocks blocks, const std::string& name)
    : blocks_(std::move(blocks)),
      bytes_([this](char* buffer, size_t size) { return read(buffer, size); }, name) {}

size_t BlockStream::read(char* buffer, size_t size) {
  while (unread_.empty()) {
    const auto block = blocks_();
    if (!block) return 0;
    unread_ = block->data;
    longest_ = std::max(longest_, unread_.size());
    if (block->bad) bad_.emplace(offset_ + unread_.size(), offset_);
    if (block->after_gap) gaps_.push_back(offset_);
  }
  const size_t count = unread_.copy(buffer, size);
  unread_.remove_prefix(count);
  offset_ += count;
  return count;
}

bool BlockStream::has_bad_block(uint64_t start, uint64_t end) const {
  const auto found = bad_.upper_bound(start);
  return found != bad_.end() && found->second < end;
}

uint64_t BlockStream::first_gap_after(uint64_t offset) const {
  const auto found = std::upper_bound(gaps_.begin(), gaps_.end(), offset);
  return found == gaps_.end() ? UINT64_MAX : *found;
}

}  // namespace galaxy::workers::archives
