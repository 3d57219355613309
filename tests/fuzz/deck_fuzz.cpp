#include <cstdlib>

#include "sprint/deck_recognition.h"
#include "sprint/rejected_deck.h"
#include "sprint/translator.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace galaxy;
  static const ReadingConfig config = read_reading_config(Setting::parse("{}", "fuzz"), "/home");
  const std::string_view deck(reinterpret_cast<const char*>(data), size);
  translate_deck(deck, {config, "deck", "cr0", Time{1'800'000'000'000}, true}, [](const DeckJob& job) {
    for (const DeckFile& file : job.files) {
      if (file.name.empty() || file.name[0] == '.' || file.name.find('/') != std::string::npos) std::abort();
    }
    job.log_with_summary();
  });
  ends_with_eoj(deck);
  without_passwords(deck);
  return 0;
}
