#include "base/log/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/rotating_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "base/error.h"
#include "base/strings.h"

namespace galaxy {
namespace {
std::unique_ptr<spdlog::logger> logger;
}

void open_log(const std::string& daemon, const std::string& file) {
  if (file.empty()) {
    logger = std::make_unique<spdlog::logger>(daemon, std::make_shared<spdlog::sinks::stderr_sink_mt>());
    logger->set_pattern("%l: %v");
    return;
  }
  try {
    using Sink = spdlog::sinks::rotating_file_sink_mt;
    logger = std::make_unique<spdlog::logger>(daemon, std::make_shared<Sink>(file, size_t{4} << 20, 2));
  } catch (const spdlog::spdlog_ex& error) {
    throw Error(error.what());
  }
  logger->flush_on(spdlog::level::info);
  logger->set_error_handler([](const std::string&) {});  // A full disk must not stop a daemon.
}

void write_log(Severity severity, std::string_view text) {
  if (!logger) return;
  const std::string line = printable(text);
  logger->log(severity == Severity::info ? spdlog::level::info : spdlog::level::warn,
              spdlog::string_view_t(line));
}

}  // namespace galaxy
