// configure [ADDRESS]: lists a sensor's settings, and changes two until its power is cut.

#include <cstdio>

#include <lpms.hpp>

int main(int argc, char **argv) try {
    namespace setting = lpms::setting;

    lpms::Sensor sensor(argc > 1 ? argv[1] : "sim:");
    for (const lpms::Reading &reading : sensor.get_all()) {
        std::printf("%-26s %s\n", reading.name.c_str(), reading.text.c_str());
    }

    sensor.set_many({{setting::rate, 50}, {setting::acc_range, 8}});
    std::printf("rate is now %g\n", sensor.get(setting::rate));
    std::printf("acc_range is now %g\n", sensor.get(setting::acc_range));
} catch (const lpms::Error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
