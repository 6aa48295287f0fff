#include "settings.h"

namespace openmat {
namespace {

// Programs ask for the battery's state with every sample.
constexpr std::chrono::seconds measurement_lifetime{5};

} // namespace

Values Settings::get(int parameter) {
    {
        const std::lock_guard lock(mutex_);
        const auto found = wishes_.find(parameter);
        if (const auto wish = found == wishes_.end() ? nullptr : found->second.lock())
            return *wish;
    }
    const auto info = worker_->info();
    if (!info)
        return {};
    if (const auto shown = number_parameter(parameter, *info))
        return {*shown};
    const char *name = setting_of(parameter);
    if (!name)
        return worker_->console.unavailable("getConfigurationPrm " + std::to_string(parameter),
                                            Values{});
    const auto value = read(name, Clock::duration::max());
    return value ? to_values(parameter, *value, *info) : Values{};
}

void Settings::set(int parameter, Values values) {
    const std::string call = "setConfigurationPrm " + std::to_string(parameter);
    if (!setting_of(parameter) || values.size() != value_count(parameter)) {
        worker_->console.unavailable(call);
        return;
    }
    const auto wish = std::make_shared<const Values>(std::move(values));
    const std::lock_guard lock(mutex_);
    wishes_[parameter] = wish;
    worker_->post(call, [parameter, wish, &console = worker_->console](lpms_sensor *sensor) {
        return write_parameter(sensor, parameter, *wish, console);
    });
}

double Settings::measure(const std::string &name) {
    const auto value = read(name, measurement_lifetime);
    return value ? value->numbers[0] : 0;
}

std::string Settings::text(const std::string &name) {
    const auto value = read(name, Clock::duration::max());
    return value ? value->text : "";
}

std::optional<lpms_value> Settings::read(const std::string &name, Clock::duration lifetime) {
    Reading reading{std::nullopt, worker_->state().revision, Clock::now()};
    std::unique_lock lock(mutex_);
    if (const auto found = readings_.find(name); found != readings_.end()) {
        const Reading &earlier = found->second;
        if (earlier.revision == reading.revision && reading.time - earlier.time < lifetime)
            return earlier.value;
        reading.value = earlier.value;
    }
    lock.unlock();

    lpms_value value;
    const auto result = worker_->ask(
        [&](lpms_sensor *sensor) { return lpms_sensor_get(sensor, name.c_str(), &value); });
    if (!result)
        return reading.value;
    if (result == LPMS_OK) {
        reading.value = value;
    } else {
        worker_->console.report(lpms_last_error());
        reading.value.reset();
    }
    lock.lock();
    if (result == LPMS_OK || result == LPMS_ERROR_UNSUPPORTED)
        readings_[name] = reading;
    return reading.value;
}

} // namespace openmat
