#include "quasar/stations.h"

#include "protocol/limits.h"
#include "quasar/operator_messages.h"

namespace galaxy {

std::vector<Station> stations_of(const Config& config, const std::vector<Station>& stored) {
  std::vector<Station> stations;
  const auto add = [&](StationKind kind, int64_t number, const std::string& name = "") -> Station& {
    const auto same = std::find_if(stored.begin(), stored.end(), [&](const Station& station) {
      return station.kind == kind && station.name == name && (!name.empty() || station.number == number);
    });
    Station& station = stations.emplace_back(same == stored.end() ? Station{kind, number, name} : *same);
    station.number = number;
    station.running = RequestId::none;
    return station;
  };
  for (int64_t number = 0; number < config.streams; ++number) add(StationKind::batch_stream, number);
  for (int64_t number = 0; config.slurm && number < config.slurm->streams; ++number)
    add(StationKind::slurm_stream, number);
  int64_t number = 0;
  for (const PrinterConfig& printer : config.printing.printers) {
    Station& station = add(StationKind::printer, number++, printer.name);
    if (station.default_forms != printer.forms) station.forms = station.default_forms = printer.forms;
  }
  number = 0;
  for (const ReaderConfig& reader : config.reading.readers)
    add(StationKind::reader, number++, reader.name).directory = reader.directory;
  return stations;
}

void set_station(Queues& queues, size_t position, const Station& station) {
  queues.store.save(station);
  queues.scheduler.set_station(position, station);
}

void stop_station_if_ordered(Queues& queues, const std::string& title) {
  const std::vector<Station>& stations = queues.scheduler.stations();
  for (size_t at = 0; at < stations.size(); ++at) {
    if (!stations[at].stop_after_each || stations[at].title() != title) continue;
    Station station = stations[at];
    station.stopped = true;
    set_station(queues, at, station);
  }
}

void take_news(Queues& queues, const Caller&, const StationNews& news) {
  const std::vector<Station>& stations = queues.scheduler.stations();
  if (!news.message.empty())
    post(queues, {.source = news.kind == StationKind::printer ? "LPTSPL" : "SPRINT", .text = news.message});
  for (size_t at = 0; news.status && at < stations.size(); ++at) {
    Station station = stations[at];
    if (station.kind != news.kind || station.name != news.name) continue;
    station.status = utf8_prefix(*news.status, longest_operator_message);
    set_station(queues, at, station);
  }
}

}  // namespace galaxy
