#include "workers/records/input.h"

#include <numeric>

#include "media/record_recognition.h"
#include "workers/common/commands.h"

namespace galaxy::workers::records {
namespace {

constexpr size_t start_size = size_t{1} << 20;

[[noreturn]] void refuse_archive(const std::string& place, archives::ArchiveKind kind) {
  fail("{} is an archive ({}); 'galaxy tape extract --members' takes the data sets out of it", place,
       description_of(kind));
}

// Records with descriptors can start as a SIMH image does, if two have one length, but they do not go on so.
bool is_tape(media::ByteReader& input) {
  if (!media::is_tape_image(input)) return false;
  if (media::tape_container_for_path(input.name())) return true;
  const std::string_view bytes = input.peek(start_size);
  try {
    for (media::TapeReader trial(media::ByteReader(bytes, ""));
         trial.records() < 3 && trial.next() != nullptr;) {
    }
    return true;
  } catch (const Error&) {
    return best_chain({bytes, bytes.size() < start_size, input.name()}, descriptor_forms(), 0).records < 2;
  }
}

}  // namespace

Input::Input(const Arguments& arguments, Workspace& workspace)
    : arguments_(arguments), workspace_(workspace) {
  media::ByteReader input = workspace.read(arguments.operands()[0]);
  const auto from = arguments.value("from");
  if (from ? from != "plain" : is_tape(input)) {
    open_tape(std::move(input));
    return;
  }
  arguments.refuse({"file", "reel"}, "applies only to a tape image");
  if (arguments.value("format") == "blocks") fail_usage("--format blocks applies only to a tape image");
  if (const auto kind = from ? std::nullopt : archives::bare_archive_kind(input))
    refuse_archive(input.name(), *kind);
  if (!from && input.peek(3) == "\xef\xbb\xbf") input.skip(3);  // UTF-8's byte-order mark.
  bytes_.emplace(std::move(input));
}

void Input::fault(const std::string& sentence) const {
  if (!arguments_.has("salvage")) fail("{}; --salvage keeps what can be read", sentence);
  warn("{}", sentence);
}

void Input::open_tape(media::ByteReader image) {
  Words reels = arguments_.values("reel");
  for (const std::string& reel : reels) workspace_.protect(reel);
  reels.insert(reels.begin(), image.name());
  image_.emplace(std::move(image));
  const auto open = [this](const std::string& path) {
    return image_ ? *std::exchange(image_, std::nullopt) : workspace_.read(path);
  };
  tape_.emplace(TapeSet::Source{
      .reels = reels,
      .open = open,
      .fault = [this](const std::string& sentence) { fault(sentence); },
      .reading = {.container = enum_option<media::TapeContainer>(arguments_, "from"), .option = "--from"}});
  find_file();
  sample_ = archives::Sample([this] { return tape_->next_block(); });
  if (const auto kind = sample_.kind()) refuse_archive(tape_->file_place(), *kind);
  choose_format();
  bytes_.emplace([this](char* buffer, size_t size) { return read_tape(buffer, size); }, tape_->file_place());
}

void Input::find_file() {
  const auto wanted = arguments_.value("file");
  const auto number = parse_integer(wanted.value_or(""));
  while (tape_->next_file()) {
    if (!wanted || (number ? *number == static_cast<int64_t>(tape_->number())
                           : tape_->label() && tape_->label()->has_name(*wanted)))
      return;
  }
  fail("{} has no data file{}{}; 'galaxy tape list' shows its files", arguments_.operands()[0],
       wanted ? " " : "", wanted.value_or(""));
}

// Records that only the tape's blocks divide are given lengths of four bytes, so that all is one stream.
void Input::choose_format() {
  const auto& label = tape_->label();
  if (label && label->standard != media::LabelStandard::iocs) charset_ = &charset_of(label->standard);
  std::optional<media::RecordFormat> layout = label ? label->format : std::nullopt;
  const bool agrees = layout && layout->kind == media::RecordFormat::Kind::f && layout->record_length > 0 &&
                      arguments_.value("format") == "fixed";
  if (arguments_.value("format") == "blocks") {
    layout.emplace();
  } else if ((arguments_.has("format") && !agrees) || arguments_.has("record-length") ||
             arguments_.has("descriptors")) {
    return;
  }
  if (!layout) return;
  deblocker_.emplace(*layout);
  framing_ = Framing{.kind = Framing::Kind::rdw, .order = Framing::Order::zero_hl, .counts_itself = false};
}

size_t Input::read_tape(char* buffer, size_t size) {
  while (unread_.empty()) {
    std::optional<Block> block = sample_.next();
    if (!block) block = tape_->next_block();
    if (!block) return 0;
    const std::string place = format("{}, block {}", tape_->file_place(), ++blocks_);
    if (block->bad) fault(place + " was read with an error");
    block_divisor_ = std::gcd(block_divisor_, block->data.size());
    unread_ = block->data;
    if (!deblocker_) continue;
    framed_.clear();
    try {
      for (const std::string_view record : deblocker_->records_of(block->data)) {
        media::append_big_endian(framed_, static_cast<uint32_t>(record.size()), 4);
        framed_ += record;
      }
      if (const auto& label = tape_->label();
          label && label->format && media::has_data_after_padding(*label->format, block->data))
        fail("data follows the padding of the block");
    } catch (const Error& error) {
      fault(format("{}: {}", place, error.what()));
    }
    unread_ = framed_;
  }
  const size_t count = unread_.copy(buffer, size);
  unread_.remove_prefix(count);
  return count;
}

FileStart Input::start() {
  const std::string_view bytes = bytes_->peek(start_size);
  return {bytes, bytes.size() < start_size, bytes_->name()};
}

void Input::finish(const Framing& used) {
  if (!tape_) return;
  const std::string place = tape_->file_place();
  if (deblocker_ && deblocker_->inside_record()) fault(place + " ends inside a spanned record");
  if (used.kind == Framing::Kind::fixed && block_divisor_ % used.length != 0)
    fault(format("{}: its blocks hold multiples of {} bytes, but each record should have {}", place,
                 block_divisor_, used.length));
  if (!tape_->label() && !tape_->ended_with_mark())
    warn("{} ends without a tape mark, and may be incomplete", place);
  if (arguments_.has("file") && !arguments_.has("reel")) return;
  while (tape_->next_file()) {
    if (tape_->is_first_on_reel())
      fail("{} does not go on with {}, as far as labels show", tape_->file_place(), place);
    if (!arguments_.has("file"))
      fail("{} has several data files; --file chooses one, by its name or its number in 'galaxy tape list'",
           arguments_.operands()[0]);
  }
}

}  // namespace galaxy::workers::records
