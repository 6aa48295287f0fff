// stream [ADDRESS]: prints a sensor's orientation for 100 samples.

#include <cinttypes>
#include <cstdio>

#include <lpms.hpp>

int main(int argc, char **argv) try {
    constexpr double degrees = 180 / 3.14159265358979323846;

    lpms::Sensor sensor(argc > 1 ? argv[1] : "sim:");
    const lpms::Info info = sensor.info();
    std::printf("%s at %g Hz\n", info.model.c_str(), info.rate);

    for (int i = 0; i < 100; ++i) {
        const lpms::Sample sample = sensor.next().value();
        const auto [roll, pitch, yaw] = sample.euler;
        std::printf("roll %7.2f  pitch %7.2f  yaw %7.2f\n", roll * degrees, pitch * degrees,
                    yaw * degrees);
    }
    std::printf("%" PRIu64 " lost\n", sensor.stats().lost);
} catch (const lpms::Error &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
