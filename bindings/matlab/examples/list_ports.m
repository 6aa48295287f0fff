function list_ports()
    % LIST_PORTS  Print each serial port with its USB identity and likelihood.
    ports = lpms.list_ports();
    for k = 1:numel(ports)
        port = ports(k);
        fprintf('%s  %04x:%04x  %s  %s  %s\n', port.address, port.vendor_id, port.product_id, ...
                port.serial_number, port.product, port.likelihood);
    end
    fprintf('%d ports\n', numel(ports));
end
