#include "sprint/job_card.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy {
namespace {

constexpr int64_t largest = 1'000'000'000;
constexpr size_t longest_name = 39;

void read_name(CardScanner& scanner, const DecSwitch& given, std::string& name) {
  const std::optional<std::string> text = scanner.text(given);
  if (!text) return;
  const auto allowed = [](char c) { return is_alphanumeric(c) || c == '-' || c == '_' || c == '.'; };
  if (text->size() > longest_name) return scanner.warn_of_range(given);
  if (!is_alphanumeric((*text)[0]) || !std::all_of(text->begin(), text->end(), allowed)) {
    return scanner.warn_of_value(given);
  }
  name = to_upper(*text);
}

void read_moment(CardScanner& scanner, const DecSwitch& given, Time input_time, std::optional<Time>& moment) {
  if (!scanner.text(given)) return;
  try {
    const DecMoment read = parse_dec_moment(*given.value, input_time);
    moment = read.time;
    if (!read.guess.empty()) scanner.complain(format("%SPTTWC /{}: {}", given.name, read.guess));
  } catch (const Error& error) {
    scanner.complain(
        format("%SPTBDT Bad date-time specification on /{} switch - ignored: {}", given.name, error.what()));
  }
}

void read_time_limit(CardScanner& scanner, const DecSwitch& given, Duration& limit) {
  if (!scanner.text(given)) return;
  const std::optional<Duration> time = parse_duration(*given.value);
  if (!time) return scanner.warn_of_value(given);
  if (*time < seconds(1)) return scanner.warn_of_range(given);
  limit = *time;
}

void read_switch(CardScanner& scanner, const DecSwitch& given, Time input_time, JobCard& card) {
  const std::string& name = given.name;
  const auto read_number = [&](int64_t& number, int64_t least, int64_t most) {
    number = scanner.number(given, least, most).value_or(number);
  };
  if (name == "ACCOUNT") read_name(scanner, given, card.account);
  if (name == "AFTER") read_moment(scanner, given, input_time, card.after);
  if (name == "DEADLINE") read_moment(scanner, given, input_time, card.deadline);
  if (name == "DEPEND") read_number(card.depend, 0, 65535);
  if (name == "ERROR" && given.value) read_number(card.hollerith_limit, 0, largest);
  if (name == "ERROR" && !given.value) card.hollerith_limit = 0;
  if (name == "JOBNAME") read_name(scanner, given, card.name);
  if (name == "OUTPUT") card.output = scanner.choice(given, "LOG NOLOG ERROR").value_or(card.output);
  if (name == "PAGES") read_number(card.pages, 1, largest);
  if (name == "PRIORITY") read_number(card.priority, 1, 62);
  if (name == "RESTART" || name == "NORESTART") card.restart = name == "RESTART";
  if (name == "TIME") read_time_limit(scanner, given, card.time);
  if (name == "LOGDISP") {
    if (const auto choice = scanner.choice(given, "DELETE PRESERVE"))
      card.preserve_log = choice == "PRESERVE";
  } else if (name == "SEQUENCE") {
    if (const auto number = scanner.number(given, 1, largest)) card.sequence = number;
  } else if (name == "UNIQUE") {
    if (const auto number = scanner.number(given, 0, 1)) card.unique = number == 1;
  }
}

}  // namespace

JobCard default_job_card(const DeckDefaults& defaults) {
  return {.hollerith_limit = defaults.hollerith_errors,
          .pages = defaults.pages,
          .priority = defaults.priority,
          .time = defaults.time,
          .restart = defaults.restart,
          .unique = defaults.unique,
          .output = defaults.output,
          .preserve_log = defaults.preserve_log};
}

void read_job_card(CardScanner& scanner, const DeckDefaults& defaults, Time input_time, JobCard& card) {
  card.user = scanner.user_name();
  for (const DecSwitch& given :
       scanner.switches("ACCOUNT AFTER DEADLINE DEPEND ERROR JOBNAME LOGDISP NORESTART OUTPUT PAGES PRIORITY "
                        "RESTART SEQUENCE TIME UNIQUE")) {
    read_switch(scanner, given, input_time, card);
  }
  if (card.user.empty() || card.user.size() > longest_name) {
    scanner.complain("?SPTIDP Incorrect directory or password: $JOB needs a user name of 1 to 39 characters");
  } else if (card.account.empty() && defaults.require_account) {
    scanner.complain("?SPTACR Account is required: add /ACCOUNT:name to the $JOB card");
  } else if (!card.sequence && defaults.require_sequence) {
    scanner.complain("?SPTSQR Sequence number is required: put a $SEQUENCE card before $JOB");
  } else if (card.after && card.deadline && *card.after >= *card.deadline) {
    scanner.complain("?SPTADL The /AFTER time must be before the /DEADLINE");
  }
}

}  // namespace galaxy
