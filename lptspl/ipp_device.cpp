// A CUPS queue or an IPP printer, through libcups.
//
// The job's name ends in a token that is saved before the job is sent. If the reply is lost, or LPTSPL dies,
// the job is looked for by that name before it is sent again. A printer uses its numbers again, so one is
// believed or cancelled only with the token or the job's UUID. The document already holds every copy.
#include <cups/cups.h>

#include <algorithm>
#include <array>

#include "base/strings.h"
#include "lptspl/device.h"
#include "lptspl/ipp_answers.h"

namespace galaxy {
namespace {

using Message = std::unique_ptr<ipp_t, decltype(&ippDelete)>;
constexpr int timeout_seconds = 30;
constexpr Duration subscription_lease = hours(24), time_between_renewals = hours(1);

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

bool succeeded(const Message& reply) {
  return reply && ippGetStatusCode(reply.get()) <= IPP_STATUS_OK_EVENTS_COMPLETE;
}

// One for each job or event that a reply describes.
std::vector<Message> groups_of(const Message& reply) {
  std::vector<Message> groups;
  ipp_tag_t current = IPP_TAG_ZERO;
  for (ipp_attribute_t* attribute = ippFirstAttribute(reply.get()); attribute != nullptr;
       attribute = ippNextAttribute(reply.get())) {
    const ipp_tag_t tag = ippGetName(attribute) == nullptr ? IPP_TAG_ZERO : ippGetGroupTag(attribute);
    if (std::exchange(current, tag) != tag) groups.emplace_back(ippNew(), ippDelete);
    if (tag != IPP_TAG_ZERO) ippCopyAttribute(groups.back().get(), attribute, 0);
  }
  return groups;
}

bool bears_token(const Message& job, const Handover& handover) {
  return text_of(job, "job-name").ends_with(handover.token);
}

class IppDevice : public Device {
 public:
  IppDevice(const PrinterConfig& printer, const Ticket& ticket, const std::string& folder)
      : Device(printer, ticket, folder) {}

  std::string deliver(Attendant& attendant) override {
    name_given_.reset();
    connect();
    Handover handover = attendant.handover();
    if (handover.token.empty()) {
      handover.token = random_token().substr(0, 8);
      handover.subscription = subscribe(handover);
      attendant.save(handover);
    } else if (handover.job == 0) {
      handover.job = find_job(handover);
    }
    std::optional<std::string> refusal;
    if (handover.job == 0) refusal = send(handover);
    attendant.save(handover);
    std::string failure = refusal ? *refusal : await_job(handover, attendant);
    unsubscribe(handover);
    return failure;
  }

  void withdraw(const Handover& offered) override {
    if (offered.token.empty()) return;
    connect();
    Handover handover = offered;
    if (handover.job == 0) handover.job = find_job(handover);
    const Message job = handover.job == 0 ? Message(nullptr, ippDelete) : describe_job(handover);
    unsubscribe(handover);
    if (job) ask(request(IPP_OP_CANCEL_JOB, handover.job), "cancel the job");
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
    if (!succeeded(reply)) fail("{} did not {}: {}", label(), action, printable(cupsLastErrorString()));
    return reply;
  }

  Message ask(Message message, std::string_view action) const {
    return checked(exchange(std::move(message)), action);
  }

  Message job_request(ipp_op_t operation, const Handover& handover) const {
    Message message = request(operation);
    ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_NAME, "job-name", nullptr,
                 job_name(handover).c_str());
    ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_MIMETYPE, "document-format", nullptr,
                 printer_.format == OutputFormat::pdf ? "application/pdf" : "text/plain");
    ippAddInteger(message.get(), IPP_TAG_JOB, IPP_TAG_INTEGER, "copies", 1);
    ippAddString(message.get(), IPP_TAG_JOB, IPP_TAG_KEYWORD, "print-scaling", nullptr, "auto-fit");
    if (is_cups()) ippAddString(message.get(), IPP_TAG_JOB, IPP_TAG_NAME, "job-sheets", nullptr, "none");
    return message;
  }

  // Gives `handover` the job's number, or returns why this request will never be taken.
  std::optional<std::string> send(Handover& handover) {
    const Descriptor document = open_file(document_path());
    const Message reply = exchange(job_request(IPP_OP_PRINT_JOB, handover), document.get());
    if (!succeeded(reply)) {
      const std::string words = printable(cupsLastErrorString());
      const RefusalCause cause = cause_of_refusal(cupsLastError(), words);
      if (cause == RefusalCause::request ||
          (cause == RefusalCause::either && succeeded(exchange(job_request(IPP_OP_VALIDATE_JOB, handover)))))
        return format("{} refused the document: {}", label(), words);
      fail("{} did not take the job: {}", label(), words);
    }
    handover.job = number_of(reply, "job-id");
    if (handover.job == 0) fail("{} gave the job no number", label());
    // So soon after, the number can only be this job's. A printer may shorten its name, or keep it private.
    if (const Message job =
            exchange(request(IPP_OP_GET_JOB_ATTRIBUTES, handover.job, {"job-name", "job-uuid"}));
        succeeded(job)) {
      handover.uuid = text_of(job, "job-uuid");
      name_given_ = text_of(job, "job-name");
    }
    return std::nullopt;
  }

  // CUPS can be set to forget a job the moment that it ends. 0 if the printer has no subscriptions.
  int64_t subscribe(const Handover& handover) const {
    Message message = request(IPP_OP_CREATE_PRINTER_SUBSCRIPTIONS);
    // It tells a queue's subscribers nothing of a job that ends before it has begun, but it tells the
    // server's.
    ipp_attribute_t* target = ippFindAttribute(message.get(), "printer-uri", IPP_TAG_URI);
    if (is_cups()) ippSetString(message.get(), &target, 0, "ipp://localhost/");
    ippAddString(message.get(), IPP_TAG_SUBSCRIPTION, IPP_TAG_KEYWORD, "notify-pull-method", nullptr,
                 "ippget");
    ippAddString(message.get(), IPP_TAG_SUBSCRIPTION, IPP_TAG_KEYWORD, "notify-events", nullptr,
                 "job-completed");
    ippAddOctetString(message.get(), IPP_TAG_SUBSCRIPTION, "notify-user-data", handover.token.data(),
                      static_cast<int>(handover.token.size()));
    ippAddInteger(message.get(), IPP_TAG_SUBSCRIPTION, IPP_TAG_INTEGER, "notify-lease-duration",
                  static_cast<int>(subscription_lease.whole_seconds()));
    return number_of(exchange(std::move(message)), "notify-subscription-id");
  }

  // Does nothing unless the subscription's number is still this request's.
  void change_subscription(ipp_op_t operation, const Handover& handover) const {
    const auto send_for_it = [&](ipp_op_t each) {
      Message message = request(each);
      ippAddInteger(message.get(), IPP_TAG_OPERATION, IPP_TAG_INTEGER, "notify-subscription-id",
                    static_cast<int>(handover.subscription));
      return exchange(std::move(message));
    };
    if (handover.subscription == 0) return;
    const Message reply = send_for_it(IPP_OP_GET_SUBSCRIPTION_ATTRIBUTES);
    int size = 0;
    const void* data =
        ippGetOctetString(ippFindAttribute(reply.get(), "notify-user-data", IPP_TAG_STRING), 0, &size);
    if (data != nullptr && std::string_view(static_cast<const char*>(data), size) == handover.token)
      send_for_it(operation);
  }

  void unsubscribe(const Handover& handover) const {
    change_subscription(IPP_OP_CANCEL_SUBSCRIPTION, handover);
  }

  // The latest event that tells how the job ended. Empty if there is none.
  Message last_event(const Handover& handover) const {
    Message found(nullptr, ippDelete);
    if (handover.subscription == 0) return found;
    Message message = request(IPP_OP_GET_NOTIFICATIONS);
    ippAddInteger(message.get(), IPP_TAG_OPERATION, IPP_TAG_INTEGER, "notify-subscription-ids",
                  static_cast<int>(handover.subscription));
    const Message reply = exchange(std::move(message));
    if (!reply) checked(Message(nullptr, ippDelete), "report its events");
    for (Message& event : groups_of(reply)) {
      if (bears_token(event, handover)) found = std::move(event);
    }
    return found;
  }

  // 0 if there is none. An aborted job does not count: that is what a transfer leaves when it breaks off.
  int64_t find_job(const Handover& handover) const {
    for (const char* which : {"not-completed", "completed"}) {
      Message message = request(IPP_OP_GET_JOBS, 0, {"job-id", "job-name", "job-state"});
      ippAddString(message.get(), IPP_TAG_OPERATION, IPP_TAG_KEYWORD, "which-jobs", nullptr, which);
      for (const Message& job : groups_of(ask(std::move(message), "list its jobs"))) {
        if (bears_token(job, handover) && number_of(job, "job-state") != IPP_JSTATE_ABORTED)
          return number_of(job, "job-id");
      }
    }
    const Message event = last_event(handover);
    return number_of(event, "job-state") == IPP_JSTATE_ABORTED ? 0 : number_of(event, "notify-job-id");
  }

  // Empty if the printer has no job of that number, or has given it to another.
  Message describe_job(const Handover& handover) const {
    Message job =
        exchange(request(IPP_OP_GET_JOB_ATTRIBUTES, handover.job,
                         {"job-name", "job-uuid", "job-state", "job-state-reasons", "job-state-message"}));
    const ipp_status_t status = job ? ippGetStatusCode(job.get()) : IPP_STATUS_OK;
    if (status == IPP_STATUS_ERROR_NOT_FOUND || status == IPP_STATUS_ERROR_GONE) return {nullptr, ippDelete};
    job = checked(std::move(job), "report on the job");
    const bool ours =
        bears_token(job, handover) || (handover.uuid.empty() ? name_given_ == text_of(job, "job-name")
                                                             : handover.uuid == text_of(job, "job-uuid"));
    return ours ? std::move(job) : Message(nullptr, ippDelete);
  }

  std::string await_job(const Handover& handover, Attendant& attendant) const {
    const int64_t job = handover.job;
    Duration renewed = uptime();
    for (Duration pause{5};; pause = std::min(pause + pause, seconds(2))) {
      Message reply = describe_job(handover);
      if (!reply) reply = last_event(handover);
      if (!reply)
        return format("{} took the job as number {}, but no longer knows whether it was printed", label(),
                      job);
      const int state = number_of(reply, "job-state");
      const bool erred = tells_of_errors(text_of(reply, "job-state-reasons"));
      if (state == IPP_JSTATE_COMPLETED && !erred) return {};
      if (state == IPP_JSTATE_CANCELED || state == IPP_JSTATE_ABORTED) {
        return format("job {} was {} at {}: {}", job, state == IPP_JSTATE_ABORTED ? "aborted" : "cancelled",
                      label(), reasons_of(reply, "job"));
      }
      // CUPS stops a job whose filter has failed, and keeps it for ever.
      if (state == IPP_JSTATE_STOPPED && erred) exchange(request(IPP_OP_CANCEL_JOB, job));
      if (erred && (state == IPP_JSTATE_COMPLETED || state == IPP_JSTATE_STOPPED))
        return format("job {} ended with errors at {}: {}", job, label(), reasons_of(reply, "job"));
      if (uptime() - renewed > time_between_renewals) {
        renewed = uptime();
        change_subscription(IPP_OP_RENEW_SUBSCRIPTION, handover);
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
  // What the printer called the job when it took it. That tells the job only until contact is lost.
  std::optional<std::string> name_given_;
};

}  // namespace

std::unique_ptr<Device> make_ipp_device(const PrinterConfig& printer, const Ticket& ticket,
                                        const std::string& folder) {
  return std::make_unique<IppDevice>(printer, ticket, folder);
}

}  // namespace galaxy
