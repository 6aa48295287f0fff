// list_ports: prints each serial port with its USB identity and likelihood.
using System;
using Lpms;

internal static class ListPortsExample
{
    private static void Main()
    {
        var ports = Library.ListPorts();
        foreach (Port port in ports)
        {
            Console.WriteLine(
                $"{port.Address}  {port.VendorId:x4}:{port.ProductId:x4}  {port.SerialNumber}  {port.Likelihood.Name()}");
        }
        Console.WriteLine($"{ports.Count} ports");
    }
}
