// What users type on command lines: switches, times, ranges and the operator's language.
#include "clients/common/options.h"
#include "clients/common/table.h"
#include "clients/dec/dec_form.h"
#include "clients/operator/language.h"
#include "protocol/moment.h"
#include "protocol/recurrence.h"

using namespace galaxy;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  const Time present{1'800'000'000'000};
  const std::function<void()> readers[] = {[&] { parse_moment(text, present); },
                                           [&] { next_by_cron(text, "", present); },
                                           [&] { parse_indexes(text); },
                                           [&] { parse_duration(text); },
                                           [&] { parse_size(text); },
                                           [&] { parse_operator_command(text); },
                                           [&] { operator_keywords_after(text); },
                                           [&] {
                                             Words options;
                                             const DecLine line = parse_dec_line(
                                                 split(text, ' '), common_switch_names(),
                                                 [](const std::string& path) { return path.size() == 3; });
                                             for (const DecSwitch& given : line.all_switches())
                                               translate_common_switch(given, options);
                                           },
                                           [&] {
                                             Table table({">A", "B", "C"});
                                             table.add(split(text, ','));
                                             table.text(size % 40);
                                           }};
  for (const auto& read : readers) {
    try {
      read();
    } catch (const Error&) {
    }
  }
  return 0;
}
