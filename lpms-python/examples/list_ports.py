"""List the serial ports without opening any: `python list_ports.py`."""

import lpms

ports = lpms.list_ports()
for port in ports:
    usb = f"{port.vendor_id:04x}:{port.product_id:04x} {port.serial_number!r}"
    print(f"{port.address}  USB {usb}  LPMS: {port.likelihood}")
print(f"{len(ports)} ports")
