#include "protocol/moment.h"

#include <ctime>

#include "base/error.h"
#include "base/strings.h"

namespace galaxy {
namespace {

using Texts = std::vector<std::string>;
const Texts months =
    split_words("JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER");
const Texts weekdays = split_words("SUNDAY MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY");

std::optional<int> position_in(const Texts& names, std::string_view word) {
  const Texts found = word.size() < 3 ? Texts() : expansions(word, names);
  if (found.size() != 1) return std::nullopt;
  return static_cast<int>(std::find(names.begin(), names.end(), found[0]) - names.begin());
}

bool is_number(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

class MomentReader {
 public:
  MomentReader(std::string_view text, Time present) : text_(text), present_(present) {
    const time_t seconds = present.unix_seconds();
    localtime_r(&seconds, &today_);
  }

  Time read(Duration bare_unit) {
    std::string upper = to_upper(trim(text_));
    if (upper == "NOW") return present_;
    if (const auto span = span_as_for_at(upper)) return present_ + *span;
    if (upper.starts_with('+')) return present_ + read_span(upper.substr(1), bare_unit);
    if (upper.find(':') == std::string::npos && parse_duration(to_lower(upper)))
      return present_ + read_span(upper, bare_unit);
    if (upper.size() > 11 && upper[10] == 'T' && is_digit(upper[9])) upper[10] = ' ';
    Texts words = split_words(upper);
    for (std::string& word : words) word = word == "NOON" ? "12:00" : word == "MIDNIGHT" ? "0:00" : word;
    if (words.size() > 1 && (words.back() == "AM" || words.back() == "PM")) {
      words[words.size() - 2] += words.back();
      words.pop_back();
    }
    const auto is_clock = [](const std::string& word) {
      return word.find(':') != std::string::npos || (is_digit(word[0]) && word.ends_with('M'));
    };
    if (words.size() == 2 && is_clock(words[0])) std::swap(words[0], words[1]);
    if (!words.empty() && is_clock(words.back())) {
      read_clock(words.back());
      words.pop_back();
      if (words.empty()) return next_day([](const tm&) { return true; });
    }
    if (words.size() != 1) unreadable();
    if (words[0] == "TODAY" || words[0] == "TOMORROW")
      return at(day_after_today(words[0] == "TODAY" ? 0 : 1));
    if (const auto weekday = position_in(weekdays, words[0]))
      return next_day([&](const tm& day) { return day.tm_wday == *weekday; });
    return read_date(words[0]);
  }

 private:
  [[noreturn]] void refuse(std::string_view why) const {
    fail_usage("cannot take \"{}\" as a time: {}", text_, why);
  }
  [[noreturn]] void unreadable() const {
    refuse("write it like 18:00, +90m, tomorrow 6:00, 17-OCT 18:00 or 2026-10-17T18:00");
  }

  int number(const std::string& digits, int most) const {
    if (!is_number(digits)) unreadable();
    const int64_t value = parse_integer(digits).value_or(INT64_MAX);
    if (value > most) refuse(format("QUETCT Time component too large: {} is past {}", digits, most));
    return static_cast<int>(value);
  }

  // NOW + 2 HOURS.
  std::optional<Duration> span_as_for_at(std::string upper) const {
    std::erase(upper, ' ');
    if (!upper.starts_with("NOW+")) return std::nullopt;
    std::string_view unit = std::string_view(upper).substr(4);
    const std::string count(take_while(unit, is_digit));
    const std::pair<std::string_view, Duration> units[] = {{"SECONDS", seconds(1)},
                                                           {"MINUTES", minutes(1)},
                                                           {"HOURS", hours(1)},
                                                           {"DAYS", hours(24)},
                                                           {"WEEKS", hours(24 * 7)}};
    for (const auto& [name, span] : units) {
      if (!unit.empty() && name.starts_with(unit)) return span * number(count, 100'000);
    }
    unreadable();
  }

  Duration read_span(const std::string& text, Duration bare_unit) const {
    const Texts parts = split(text, ':');
    if (is_number(text)) return bare_unit * number(text, 1'000'000'000);
    if (parts.size() == 2 || parts.size() == 3) {
      return hours(number(parts[0], 1'000'000)) + minutes(number(parts[1], 59)) +
             seconds(parts.size() == 3 ? number(parts[2], 59) : 0);
    }
    const auto span = parse_duration(to_lower(text));
    if (!span) unreadable();
    if (*span > hours(1'000'000)) refuse("QUETTL Time too large");
    return *span;
  }

  void read_clock(std::string text) {
    const size_t suffix = std::min(text.find_first_of("+-ZAP"), text.size());
    std::string rest = text.substr(suffix);
    text.resize(std::min(suffix, text.find('.')));
    Texts parts = split(text, ':');
    if (parts.size() > 3) unreadable();
    parts.resize(3, "0");
    const bool twelve_hours = rest == "AM" || rest == "PM";
    const int hour =
        twelve_hours ? number(parts[0], 12) % 12 + (rest == "PM" ? 12 : 0) : number(parts[0], 23);
    clock_ = hour * 3600 + number(parts[1], 59) * 60 + number(parts[2], 59);
    if (rest.empty() || twelve_hours) return;
    std::erase(rest, ':');
    if (rest == "Z") rest = "+00";
    if ((rest[0] != '+' && rest[0] != '-') || (rest.size() != 3 && rest.size() != 5)) unreadable();
    rest.resize(5, '0');
    offset_ =
        (number(rest.substr(1, 2), 14) * 3600 + number(rest.substr(3), 59) * 60) * (rest[0] == '-' ? -1 : 1);
  }

  Time read_date(std::string word) const {
    std::replace_if(
        word.begin(), word.end(), [](char c) { return c == '/' || c == '.'; }, '-');
    Texts parts = split(word, '-');
    if (parts.size() < 2 || parts.size() > 3) unreadable();
    const bool iso = parts.size() == 3 && parts[0].size() == 4 && is_number(parts[0]);
    if (iso) std::swap(parts[0], parts[2]);
    if (position_in(months, parts[0])) std::swap(parts[0], parts[1]);
    const auto named = position_in(months, parts[1]);
    int day = number(parts[0], 9999), month = named ? *named + 1 : number(parts[1], 9999);
    if (!named && !iso && day <= 12 && month <= 12 && day != month) {
      refuse(
          "it is ambiguous, as the day and the month could be either way round; name the month, as in "
          "17-OCT, or put the year first");
    }
    if (!named && !iso && month > 12) std::swap(day, month);
    const auto is_the_day = [&](const tm& date) { return date.tm_mday == day && date.tm_mon + 1 == month; };
    if (parts.size() == 2) return next_day(is_the_day);
    const int year = number(parts[2], 9999);
    if (parts[2].size() != 2 && parts[2].size() != 4) unreadable();
    tm date{.tm_mday = day,
            .tm_mon = month - 1,
            .tm_year = year >= 100  ? year - 1900
                       : year >= 70 ? year
                                    : year + 100};
    const time_t midnight = timegm(&date);
    if (!is_the_day(date)) refuse("there is no such day");
    return at(midnight);
  }

  // A day is given as its midnight in UTC.
  time_t day_after_today(int days) const {
    tm date{.tm_mday = today_.tm_mday + days, .tm_mon = today_.tm_mon, .tm_year = today_.tm_year};
    return timegm(&date);
  }

  Time at(time_t day) const {
    const time_t reading = day + clock_;
    if (offset_) return Time{(reading - *offset_) * 1000};
    const auto offset_at = [](time_t moment) {
      tm local{};
      return localtime_r(&moment, &local)->tm_gmtoff;
    };
    const time_t early = reading - offset_at(reading - 86400), late = reading - offset_at(reading + 86400);
    const bool early_is_real = early + offset_at(early) == reading,
               late_is_real = late + offset_at(late) == reading;
    return Time{(late_is_real && (!early_is_real || early <= present_.unix_seconds()) ? late : early) * 1000};
  }

  Time next_day(auto&& suits) const {
    for (int days = 0; days < 366 * 9; ++days) {
      const time_t day = day_after_today(days);
      if (tm date{}; suits(*gmtime_r(&day, &date)) && at(day) > present_) return at(day);
    }
    refuse("there is no such day");
  }

  std::string_view text_;
  Time present_;
  tm today_{};
  int clock_ = 0;
  std::optional<int> offset_;
};

}  // namespace

Time parse_moment(std::string_view text, Time present, Duration bare_unit) {
  tzset();
  return MomentReader(text, present).read(bare_unit);
}

std::string format_for_any_zone(Time time) {
  return format_time(time, "%Y-%m-%d %H:%M:%S %z");
}

std::string in_local_zone(std::string text) {
  constexpr std::string_view shape = "0000-00-00 00:00:00 +0000";
  const auto fits = [](char wanted, char c) {
    return wanted == '0' ? is_digit(c) : c == wanted || (wanted == '+' && c == '-');
  };
  for (size_t at = 0; at + shape.size() <= text.size(); ++at) {
    tm reading{};
    if (!std::equal(shape.begin(), shape.end(), &text[at], fits) ||
        strptime(&text[at], "%Y-%m-%d %H:%M:%S %z", &reading) == nullptr)
      continue;
    const int64_t offset = reading.tm_gmtoff;
    const std::string local =
        format_time(Time() + seconds(timegm(&reading) - offset), "%Y-%m-%d %H:%M:%S %Z");
    text.replace(at, shape.size(), local);
  }
  return text;
}

}  // namespace galaxy
