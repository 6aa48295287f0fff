// list_ports: prints each serial port with its USB identity, and opens none.

#include <iomanip>
#include <iostream>

#include <lpms.hpp>

int main() try {
    const auto ports = lpms::list();
    for (const lpms::Port &port : ports) {
        std::cout << port.address << "  " << std::hex << std::setfill('0') << std::setw(4)
                  << port.vendor_id << ':' << std::setw(4) << port.product_id << "  "
                  << port.serial_number << "  " << name(port.likelihood) << '\n';
    }
    std::cout << std::dec << ports.size() << " ports\n";
} catch (const lpms::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
