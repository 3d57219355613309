// The card punch.
#include "workers/bmc/blocks.h"
#include "workers/bmc/devices.h"
#include "workers/bmc/print_line.h"

namespace galaxy::workers::bmc {
namespace {

class Punch : public Sink {
 public:
  Punch(Context& context, Output& output)
      : context_(context),
        activity_(context.activity),
        bytes_(output.bytes()),
        path_(output.path()),
        container_(media::card_container_for_path(path_).value_or(media::CardContainer::text)),
        writer_(bytes_, container_, *context.settings.text_code),
        h2000_(activity_.output.has("S2000")),
        any_media_(activity_.input.has("NMEDIA") || activity_.input.has("NMEDIA/NEPRT")),
        fixed_words_(activity_.output.number("F").value_or(0)),
        identifies_(context.settings.identify && activity_.out.kind == "PUNCH" &&
                    !activity_.output.has("NOID")) {
    if (identifies_) punch_bcd(gbcd().encode(activity_.id()));
  }

  Outcome put(const Record& given) override {
    const bool is_card = given.has_media && (given.media == Media::binary_card ||
                                             given.media == Media::bcd_card || given.media == Media::ascii);
    if (given.has_media && !is_card && !any_media_) {
      context_.lose("a record is ignored, as its media code is not a card's; NMEDIA takes any");
      return Outcome::ignored;
    }
    bool exact = true;
    const Record record = fixed_words_ > 0 ? resized(given, fixed_words_, storage_, exact) : given;
    if (!exact) context_.lose("a record is cut to the fixed length");
    if (record.is_ascii()) {
      punch_ascii(plain_text(record));
      return Outcome::sent;
    }
    const size_t words = record.words();
    if (is_card) {
      binary_ = record.media == Media::binary_card;
    } else if (!binary_ || words == bcd_card_words || words == binary_card_words) {
      binary_ = words > bcd_card_words;
    }
    *binary_ ? punch_binary(record.characters) : punch_bcd(record.characters);
    return Outcome::sent;
  }

  void finish() override {
    if (identifies_) {
      punch_bcd(gbcd().encode(format("{:9<80}", activity_.id())));
      for (int run_out = 0; run_out < 2 && !activity_.form; ++run_out) writer_.write({});
    }
    writer_.losses().warn_about(path_);
  }

 private:
  void punch_binary(std::string_view characters) {
    if (characters.find_first_not_of('\0', 2 * media::card_columns) != characters.npos)
      context_.lose("what lies past column 80 is lost");
    writer_.write(card_of(characters));
  }

  void punch_bcd(std::string_view characters) {
    if (characters.find_first_not_of(gbcd_blank, media::card_columns) != characters.npos)
      context_.lose("what lies past column 80 is lost");
    if (container_ == media::CardContainer::text) context_.code_used = true;
    media::Card card;
    for (size_t i = 0; i < std::min(characters.size(), media::card_columns); ++i) {
      const auto punches = punches_of_code(characters[i], h2000_);
      if (!punches) context_.lose("a character that HBCD lacks is left blank");
      card.columns[i] = punches.value_or(0);
    }
    writer_.write(card);
  }

  void punch_ascii(const std::string& text) {
    static const media::PunchCode& code = media::PunchCode::named("ascii");
    if (text.size() > media::card_columns) context_.lose("what lies past column 80 is lost");
    media::Card card;
    for (size_t i = 0; i < std::min(text.size(), media::card_columns); ++i) {
      const auto punches = code.punches(media::byte_at(text, i));
      if (!punches) context_.lose("a character without punches is left blank");
      card.columns[i] = punches.value_or(0);
    }
    container_ == media::CardContainer::text || container_ >= media::CardContainer::ebcdic
        ? media::CardWriter(bytes_, container_, code).write(card)
        : writer_.write(card);
  }

  Context& context_;
  const Activity& activity_;
  media::ByteWriter& bytes_;
  std::string path_;
  media::CardContainer container_;
  media::CardWriter writer_;
  bool h2000_;
  bool any_media_;
  size_t fixed_words_;
  bool identifies_;
  std::optional<bool> binary_;  // The punch's mode, once a record has set it.
  std::string storage_;
};

}  // namespace

std::unique_ptr<Sink> open_punch(Context& context, Output& output) {
  return std::make_unique<Punch>(context, output);
}

}  // namespace galaxy::workers::bmc
