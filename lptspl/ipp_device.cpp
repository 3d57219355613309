// A CUPS queue or an IPP printer, through libcups.
//
// The job's name ends in a token that is saved before the job is sent. If the reply is lost, or LPTSPL dies,
// the job is looked for by that name before it is sent again. The document already holds every copy.
#include <cups/cups.h>

#include <algorithm>
#include <array>

#include "base/strings.h"
#include "lptspl/device.h"

namespace galaxy {
namespace {

using Message = std::unique_ptr<ipp_t, decltype(&ippDelete)>;
constexpr int timeout_seconds = 30;

std::string text_of(const Message& message, const char* name) {
  ipp_attribute_t* attribute = ippFindAttribute(message.get(), name, IPP_TAG_ZERO);
  std::vector<std::string> texts;
  for (int i = 0; i < ippGetCount(attribute); ++i) {
    const char* text = ippGetString(attribute, i, nullptr);
    if (text != nullptr && *text != '\0' && text != std::string_view("none"))
      texts.push_back(printable(text));
  }
  return join(texts, ", ");
}

int number_of(const Message& message, const char* name) {
  return ippGetInteger(ippFindAttribute(message.get(), name, IPP_TAG_ZERO), 0);
}

// A message for people, if there is one, and the keywords that go with it.
std::string reasons_of(const Message& message, const std::string& object) {
  const std::string words = text_of(message, (object + "-state-message").c_str());
  const std::string keywords = text_of(message, (object + "-state-reasons").c_str());
  return words.empty() ? keywords : keywords.empty() ? words : format("{} ({})", words, keywords);
}

class IppDevice : public Device {
 public:
  IppDevice(const PrinterConfig& printer, const Ticket& ticket, const std::string& folder)
      : Device(printer, ticket, folder) {}

  std::string deliver(Attendant& attendant) override {
    connect();
    Handover handover = attendant.handover();
    if (handover.job == 0) {
      if (handover.token.empty()) {
        handover.token = random_token().substr(0, 8);
        attendant.save(handover);
      } else {
        handover.job = find_job(handover);
      }
      if (handover.job == 0) handover.job = send(handover);
      attendant.save(handover);
    }
    return await_job(handover.job, attendant);
  }

  void withdraw(const Handover& handover) override {
    if (handover.token.empty()) return;
    connect();
    const int64_t job = handover.job != 0 ? handover.job : find_job(handover);
    if (job != 0) ask(request(IPP_OP_CANCEL_JOB, job), "cancel the job");
  }

 private:
  bool is_cups() const { return printer_.device == DeviceKind::cups; }
  std::string label() const { return is_cups() ? "the CUPS queue " + printer_.target : printer_.target; }
  std::string job_name(const Handover& handover) const {
    return format("{} #{} {}", utf8_prefix(printable(ticket_.name), 100), ticket_.id, handover.token);
  }

  void connect() {
    // Nobody is there to type a password.
    cupsSetPasswordCB2(
        [](const char*, http_t*, const char*, const char*, void*) -> const char* { return nullptr; },
        nullptr);
    std::array<char, HTTP_MAX_URI> buffer{};
    uri_ = printer_.target;
    if (is_cups()) {
      httpAssembleURIf(HTTP_URI_CODING_ALL, buffer.data(), HTTP_MAX_URI, "ipp", nullptr, "localhost",
                       ippPort(), "/printers/%s", printer_.target.c_str());
      uri_ = buffer.data();
    }
    std::array<char, HTTP_MAX_HOST> scheme{}, user{}, host{};
    int port = 0;
    if (httpSeparateURI(HTTP_URI_CODING_NONE, uri_.c_str(), scheme.data(), HTTP_MAX_HOST, user.data(),
                        HTTP_MAX_HOST, host.data(), HTTP_MAX_HOST, &port, buffer.data(),
                        HTTP_MAX_URI) < HTTP_URI_STATUS_OK) {
      fail("{} is not an IPP address", printable(uri_));
    }
    resource_ = buffer.data();
    const http_encryption_t encryption = is_cups()                  ? cupsEncryption()
                                         : uri_.starts_with("ipps") ? HTTP_ENCRYPTION_ALWAYS
                                                                    : HTTP_ENCRYPTION_IF_REQUESTED;
    const char* const server = is_cups() ? cupsServer() : host.data();
    http_.reset(
        httpConnect2(server, port, nullptr, AF_UNSPEC, encryption, 1, timeout_seconds * 1000, nullptr));
    if (!http_)
      fail("cannot connect to {} at {}", is_cups() ? "the CUPS server" : "the printer",
           is_cups() ? server : uri_);
    httpSetTimeout(http_.get(), timeout_seconds, nullptr, nullptr);
  }

  Message request(ipp_op_t operation, int64_t job = 0, const std::vector<const char*>& wanted = {}) const {
    Message message(ippNewRequest(operation), ippDelete);
    ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_URI, "printer-uri", nullptr, uri_.c_str());
    if (job != 0)
      ippAddInteger(message.get(), IPP_TAG_OPERATION, IPP_TAG_INTEGER, "job-id", static_cast<int>(job));
    ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_NAME, "requesting-user-name", nullptr,
                 ticket_.owner.c_str());
    if (!wanted.empty()) {
      ippAddStrings(message.get(), IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "requested-attributes",
                    static_cast<int>(wanted.size()), nullptr, wanted.data());
    }
    return message;
  }

  Message exchange(Message message, int document = -1) const {
    return {cupsDoIORequest(http_.get(), message.release(), resource_.c_str(), document, -1), ippDelete};
  }

  Message checked(Message reply, std::string_view action) const {
    if (!reply || ippGetStatusCode(reply.get()) > IPP_STATUS_OK_EVENTS_COMPLETE) {
      fail("{} did not {}: {}", label(), action, printable(cupsLastErrorString()));
    }
    return reply;
  }

  Message ask(Message message, std::string_view action) const {
    return checked(exchange(std::move(message)), action);
  }

  int64_t send(const Handover& handover) const {
    const Descriptor document = open_file(document_path());
    Message message = request(IPP_OP_PRINT_JOB);
    ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_NAME, "job-name", nullptr,
                 job_name(handover).c_str());
    ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_MIMETYPE, "document-format", nullptr,
                 printer_.format == OutputFormat::pdf ? "application/pdf" : "text/plain");
    ippAddInteger(message.get(), IPP_TAG_JOB, IPP_TAG_INTEGER, "copies", 1);
    ippAddString(message.get(), IPP_TAG_JOB, IPP_TAG_KEYWORD, "print-scaling", nullptr, "auto-fit");
    if (is_cups()) ippAddString(message.get(), IPP_TAG_JOB, IPP_TAG_NAME, "job-sheets", nullptr, "none");
    const int job =
        number_of(checked(exchange(std::move(message), document.get()), "take the job"), "job-id");
    if (job == 0) fail("{} gave the job no number", label());
    return job;
  }

  // 0 if there is none. An aborted job does not count: that is what a transfer leaves when it breaks off.
  int64_t find_job(const Handover& handover) const {
    for (const char* which : {"not-completed", "completed"}) {
      Message message = request(IPP_OP_GET_JOBS, 0, {"job-id", "job-name", "job-state"});
      ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "which-jobs", nullptr, which);
      const Message jobs = ask(std::move(message), "list its jobs");
      for (ipp_attribute_t* attribute = ippFirstAttribute(jobs.get()); attribute != nullptr;
           attribute = ippNextAttribute(jobs.get())) {
        const Message job(ippNew(), ippDelete);
        for (; ippGetName(attribute) != nullptr; attribute = ippNextAttribute(jobs.get())) {
          ippCopyAttribute(job.get(), attribute, 0);
        }
        if (text_of(job, "job-name").ends_with(handover.token) &&
            number_of(job, "job-state") != IPP_JSTATE_ABORTED) {
          return number_of(job, "job-id");
        }
      }
    }
    return 0;
  }

  std::string await_job(int64_t job, Attendant& attendant) const {
    for (Duration pause{5};; pause = std::min(pause + pause, seconds(2))) {
      Message reply = exchange(
          request(IPP_OP_GET_JOB_ATTRIBUTES, job, {"job-state", "job-state-reasons", "job-state-message"}));

      if (reply && ippGetStatusCode(reply.get()) == IPP_STATUS_ERROR_NOT_FOUND) {
        return format("{} took the job as number {}, but no longer knows whether it was printed", label(),
                      job);
      }
      reply = checked(std::move(reply), "report on the job");
      const int state = number_of(reply, "job-state");
      if (state == IPP_JSTATE_COMPLETED) return {};
      if (state == IPP_JSTATE_CANCELED || state == IPP_JSTATE_ABORTED) {
        return format("job {} was {} at {}: {}", job, state == IPP_JSTATE_ABORTED ? "aborted" : "cancelled",
                      label(), reasons_of(reply, "job"));
      }
      if (state == IPP_JSTATE_HELD || state == IPP_JSTATE_STOPPED) {
        attendant.report_fault(format("{} holds job {}: {}", label(), job, reasons_of(reply, "job")));
      } else {
        attendant.report_fault(printer_fault());
      }
      attendant.wait(pause);
    }
  }

  std::string printer_fault() const {
    const Message printer = ask(request(IPP_OP_GET_PRINTER_ATTRIBUTES, 0,
                                        {"printer-state", "printer-state-reasons", "printer-state-message"}),
                                "report its state");
    const std::string reasons = reasons_of(printer, "printer");
    const bool stopped = number_of(printer, "printer-state") == IPP_PSTATE_STOPPED;
    const auto names = [&reasons](const char* keyword) { return reasons.find(keyword) != std::string::npos; };
    if (!stopped && !names("-error") && !names("offline") && !names("not responding") &&
        !names("unreachable"))
      return {};
    return format("{} has stopped: {}", label(), reasons);
  }

  std::unique_ptr<http_t, decltype(&httpClose)> http_{nullptr, httpClose};
  std::string uri_;
  std::string resource_;
};

}  // namespace

std::unique_ptr<Device> make_ipp_device(const PrinterConfig& printer, const Ticket& ticket,
                                        const std::string& folder) {
  return std::make_unique<IppDevice>(printer, ticket, folder);
}

}  // namespace galaxy
