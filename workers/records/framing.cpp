#include "workers/records/framing.h"

#include <algorithm>

#include "base/strings.h"
#include "media/tape.h"
#include "workers/common/decimal.h"

namespace galaxy::workers::records {
namespace {

using media::big_endian;
using media::little_endian;
using Order = Framing::Order;

size_t width_of(Order order) {
  return order >= Order::hl ? 2 : 4;
}

Chain follow(const FileStart& start, const Framing& framing) {
  Chain chain{framing};
  media::ByteReader input(start.bytes, start.name);
  try {
    for (RecordReader reader(input, framing); const auto record = reader.next(); ++chain.records) {
      chain.data_bytes += record->size();
      chain.longest = std::max(chain.longest, record->size());
      chain.shortest = std::min(chain.shortest, record->size());
    }
    chain.holds = true;
  } catch (const CutRecord&) {
    chain.holds = !start.is_whole && input.offset() * 2 > start.bytes.size();
  } catch (const media::DamagedImage&) {
    chain.holds = false;
  }
  return chain.data_bytes > 0 ? chain : Chain{framing};
}

}  // namespace

std::string Framing::option() const {
  return format("{},{},{}", name_of(order), counts_itself ? "inclusive" : "exclusive",
                is_blocked ? "blocked" : "unblocked");
}

std::string Framing::description() const {
  if (kind != Kind::rdw) return kind == Kind::lines ? "lines" : format("fixed records of {} bytes", length);
  const bool is_little = order == Order::lh00 || order == Order::zero_lh || order == Order::lh;
  return format("records {} descriptors whose {}-endian length, in bytes {}, {} the descriptor",
                is_blocked ? "and blocks with" : "with", is_little ? "little" : "big",
                order == Order::zero_hl || order == Order::zero_lh ? "3-4" : "1-2",
                counts_itself ? "counts" : "leaves out");
}

std::string RecordReader::place() const {
  return format("{}: record {}, byte {}", input_.name(), count_ + 1, input_.offset());
}

std::nullopt_t RecordReader::end_of_fixed(size_t left) const {
  if (!input_.damage().empty()) throw media::DamagedImage(input_.damage());
  if (left == 0) return std::nullopt;
  throw CutRecord(format("{}: the last record has {} bytes, but each should have {}; the file has {}",
                         place(), left, framing_.length, input_.offset() + left));
}

std::optional<std::string_view> RecordReader::next_line() {
  std::string_view text = input_.peek(framing_.length + 2);
  if (text.find(framing_.line_end) == text.npos) text = input_.peek(media::longest_tape_record);
  if (text.empty() || text == "\x1a") return std::nullopt;
  if (text.size() == media::longest_tape_record && text.find(framing_.line_end) == text.npos)
    throw media::DamagedImage(
        format("{}: the line is longer than the limit of {} bytes", place(), text.size()));
  std::string_view line = text.substr(0, text.find(framing_.line_end));
  input_.skip(std::min(line.size() + 1, text.size()));
  ++count_;
  if (line.ends_with('\r')) line.remove_suffix(1);
  joined_ = line;
  joined_.resize(std::max(framing_.length, joined_.find_last_not_of(framing_.blank) + 1), framing_.blank);
  return joined_;
}

RecordReader::Descriptor RecordReader::take_descriptor(bool is_block) {
  const Order order = framing_.order;
  const size_t width = width_of(order);
  const std::string_view bytes = input_.peek(width);
  if (bytes.size() < width)
    throw CutRecord(format("{}: the file ends where a descriptor should be", place()));
  size_t length = order == Order::lh00 || order == Order::lh ? little_endian(bytes) : big_endian(bytes);
  int segment = 0;
  bool is_sound = true;
  if (order == Order::zero_lh) {
    is_sound = length >> 16 == 0;
    length = little_endian(bytes.substr(2));
  } else if (order == Order::hl00 && is_block && length >> 31 != 0 && (length & 0xffff) != 0) {
    length &= 0x7fffffff;  // IBM's descriptor of a large block.
  } else if (order == Order::hl00) {
    segment = media::byte_at(bytes, 2);
    is_sound = bytes[3] == 0 && segment <= (is_block || !framing_.counts_itself ? 0 : 3);
    length >>= 16;
  }
  const size_t own = (is_block ? framing_.block_counts_itself : framing_.counts_itself) ? width : 0;
  const bool is_in_block = framing_.is_blocked && !is_block;
  if (!is_sound || length < own || length > media::longest_tape_record ||
      (is_in_block && length - own + width > block_left_))
    throw media::DamagedImage(format("{}: {} is no descriptor of a {} there", place(), hexadecimal(bytes),
                                     is_block ? "block" : "record"));
  if (is_in_block) block_left_ -= length - own + width;
  input_.skip(width);
  return {length - own, segment};
}

std::optional<std::string_view> RecordReader::next_described() {
  for (bool is_inside = false;; is_inside = true) {
    if (!is_inside && block_left_ == 0 && input_.peek(1).empty()) return std::nullopt;
    if (framing_.is_blocked && block_left_ == 0) block_left_ = take_descriptor(true).length;
    const auto [length, segment] = take_descriptor(false);
    const std::string_view data = input_.peek(length);
    if (data.size() < length)
      throw CutRecord(
          format("{}: the file ends after {} of the record's {} bytes", place(), data.size(), length));
    if ((segment >= 2) != is_inside || (is_inside && joined_.size() + length > media::longest_tape_record))
      throw media::DamagedImage(
          format("{}: the segments of a spanned record are out of order, or too long", place()));
    input_.skip(length);
    if (segment == 1) joined_.clear();
    if (segment != 0) joined_ += data;
    if (segment % 2 != 0) continue;
    ++count_;
    return segment == 0 ? data : joined_;
  }
}

std::vector<Framing> descriptor_forms(const std::string& words) {
  std::vector<Framing> forms;
  for (int order = 0; order <= static_cast<int>(Order::lh); ++order) {
    for (const bool counts_itself : {true, false}) {
      const Framing plain{
          .kind = Framing::Kind::rdw, .order = static_cast<Order>(order), .counts_itself = counts_itself};
      forms.push_back(plain);
      for (const bool block_counts_itself : {true, false}) {
        if (width_of(plain.order) == 2) break;
        forms.push_back(plain);
        forms.back().is_blocked = true;
        forms.back().block_counts_itself = block_counts_itself;
      }
    }
  }
  for (const std::string& word : words.empty() ? std::vector<std::string>() : split(to_lower(words), ',')) {
    std::erase_if(forms, [&](const Framing& form) {
      const std::vector<std::string> own = split(to_lower(form.option()), ',');
      return std::find(own.begin(), own.end(), word) == own.end();
    });
  }
  if (forms.empty()) {
    fail_usage(
        "--descriptors takes, with commas between: one of {}; inclusive or exclusive; blocked or unblocked. "
        "Not '{}'",
        names_of(Order()), words);
  }
  return forms;
}

Chain best_chain(const FileStart& start, const std::vector<Framing>& forms, size_t longest) {
  // Blocks chain as records too, and four bytes as two. Records of one length chain in the wrong byte order
  // too, 256 at a time.
  const auto rank = [](const Chain& chain) {
    return std::tuple(chain.holds, chain.holds ? 0 : chain.records, width_of(chain.framing.order),
                      chain.framing.is_blocked, chain.records, chain.holds ? 0 : chain.data_bytes);
  };
  std::vector<Chain> chains;
  for (const Framing& form : forms) {
    const Chain chain = follow(start, form);
    const bool is_chance =
        width_of(form.order) == 2 && forms.size() > 2 && (chain.longest > longest || chain.shortest == 0);
    chains.push_back(is_chance ? Chain{form} : chain);
  }
  std::stable_sort(chains.begin(), chains.end(),
                   [&](const Chain& one, const Chain& other) { return rank(one) > rank(other); });
  const Chain& best = chains[0];
  for (const Chain& other : chains) {
    if (best.holds && rank(other) == rank(best) && other.data_bytes != best.data_bytes) {
      fail("{}: the lengths chain both as {} and as {}; --descriptors says which", start.name,
           best.framing.option(), other.framing.option());
    }
  }
  return best;
}

}  // namespace galaxy::workers::records
