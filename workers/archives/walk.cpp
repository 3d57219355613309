#include "workers/archives/walk.h"

#include "base/path.h"
#include "base/strings.h"
#include "media/compressed_stream.h"
#include "workers/archives/dec_archive.h"
#include "workers/archives/ibm_archives.h"
#include "workers/archives/unix_archives.h"

namespace galaxy::workers::archives {
namespace {

class Walk {
 public:
  Walk(TapeSet::Source source, MemberSink& sink)
      : first_reel_(source.reels[0]), set_(std::move(source)), sink_(sink) {}

  bool run() {
    for (move_to_next_file(); has_file_;) read_file();
    for (const auto& archive : {dumper_.get(), backup_.get()}) {
      if (archive != nullptr) archive->finish(dec_ended_with_mark_);
    }
    if (found_ && others_ > 0) {
      sink_.warning(
          format("{}{} no archive of a known kind; 'galaxy tape extract' takes such files by their numbers",
                 first_other_, others_ == 1 ? " is" : format(" and {} more are", others_ - 1)));
    }
    return found_;
  }

 private:
  void move_to_next_file() {
    has_file_ = set_.next_file();
    sample_ = has_file_ ? Sample([this] { return set_.next_block(); }) : Sample();
  }

  // Without labels, only the content shows that the next reel goes on with this file.
  bool next_file_continues() {
    if (!has_file_ || !set_.is_first_on_reel() || set_.label()) return false;
    const std::string start = sample_.start();
    const size_t headers = continuation_headers_size(start);
    sample_.drop(headers);
    const auto kind = sample_.kind();
    return headers > 0 || (!kind && !sample_.is_compressed()) ||
           (kind == ArchiveKind::tar && !starts_tar_header(start));
  }

  // At the end of the file, it moves to the next.
  std::optional<Block> next_block(bool may_continue) {
    while (inside_) {
      if (const auto block = sample_.next()) return block;
      if (const auto block = set_.next_block()) return block;
      ended_with_mark_ = set_.ended_with_mark();
      const bool is_labelled = set_.label().has_value();
      move_to_next_file();
      inside_ = may_continue && !is_labelled && next_file_continues();
    }
    return std::nullopt;
  }

  std::string name_of_file() const {
    if (set_.label() && !set_.label()->name.empty()) return set_.label()->name;
    return set_.is_plain() ? file_stem(media::without_compression_suffix(first_reel_))
                           : format("file{:04}", set_.number());
  }

  void read_file() {
    const Origin origin{sink_, set_.file_place(), name_of_file()};
    const bool is_compressed = sample_.is_compressed();
    const auto kind = is_compressed ? std::nullopt : sample_.kind();
    const bool is_dec = kind == ArchiveKind::dumper || kind == ArchiveKind::backup;
    const bool may_continue = is_compressed || (kind && !is_dec);
    const Blocks blocks = [this, may_continue] { return next_block(may_continue); };
    if (!kind && !is_compressed && sample_.is_damaged())
      sink_.fault(format("{} is no archive that can be recognised, but its start is damaged", origin.place));
    inside_ = true;
    is_compressed ? read_compressed(blocks, origin) : read_archive(kind, blocks, origin);
    while (blocks()) {
    }
    if (is_dec) dec_ended_with_mark_ = ended_with_mark_;
  }

  void read_compressed(const Blocks& blocks, const Origin& origin) {
    BlockStream stream(blocks, origin.place);
    media::ByteReader input = media::starts_lzw(stream.bytes().peek(3))
                                  ? without_lzw(stream.bytes())
                                  : media::unpacked(std::move(stream.bytes()));
    bool ended = false;
    const Blocks unpacked = [&]() -> std::optional<Block> {
      try {
        const std::string_view data = ended ? std::string_view() : input.peek(20 * tar_header_size);
        input.skip(data.size());
        if (!data.empty()) return Block{data};
      } catch (const media::DamagedImage& damage) {
        sink_.fault(format("{}; no checksum vouches for what came before", damage.what()));
      }
      ended = true;
      return std::nullopt;
    };
    Sample sample(unpacked);
    const auto kind = sample.kind();
    const Blocks all = [&] {
      const auto block = sample.next();
      return block ? block : unpacked();
    };
    read_archive(kind >= ArchiveKind::xmit ? kind : std::nullopt, all, origin);
    while (kind && all()) {
    }
    if (kind && stream.has_bad_block(0, UINT64_MAX))
      sink_.fault(format("{}: a block of the compressed data was read with an error", origin.place));
  }

  void read_archive(std::optional<ArchiveKind> kind, const Blocks& blocks, const Origin& origin) {
    found_ = found_ || kind;
    if (!kind) {
      if (others_++ == 0) first_other_ = origin.place;
    } else if (kind == ArchiveKind::dumper) {
      if (!dumper_) dumper_ = dumper_reader(sink_);
      dumper_->read(blocks, origin.place);
    } else if (kind == ArchiveKind::backup) {
      if (!backup_) backup_ = backup_reader(sink_);
      backup_->read(blocks, origin.place);
    } else if (kind == ArchiveKind::iebcopy) {
      read_iebcopy(blocks, origin);
    } else if (kind == ArchiveKind::xmit) {
      read_xmit(blocks, origin);
    } else {
      read_unix_archive(blocks, origin, {*kind, [this] { return ended_with_mark_; }});
    }
  }

  std::string first_reel_;
  TapeSet set_;
  MemberSink& sink_;
  Sample sample_;
  bool has_file_ = false;
  bool inside_ = false;
  bool ended_with_mark_ = false;
  bool dec_ended_with_mark_ = false;
  std::unique_ptr<DecArchive> dumper_;
  std::unique_ptr<DecArchive> backup_;
  bool found_ = false;
  uint64_t others_ = 0;
  std::string first_other_;
};

}  // namespace

bool read_archives(TapeSet::Source source, MemberSink& sink) {
  source.fault = [&sink](const std::string& sentence) { sink.fault(sentence); };
  if (!source.reading.container) source.plain_block_size = bare_archive_block_size;
  return Walk(std::move(source), sink).run();
}

}  // namespace galaxy::workers::archives
