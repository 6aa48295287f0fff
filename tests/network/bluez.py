"""A fake BlueZ on a private bus, with a mouse, and a B2 whose radio leads to a TCP address."""

import asyncio
import contextlib
import threading

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

ADDRESS, NAME, MOUSE = "00:04:3E:4B:31:41", "LPMSB2-4B3141", "C0:11:22:33:44:55"
HCI = "/org/bluez/hci0"
B2 = f"{HCI}/dev_{ADDRESS.replace(':', '_')}"
CHANNEL = f"{B2}/service0010/char0011"
DEVICE, CHARACTERISTIC = "org.bluez.Device1", "org.bluez.GattCharacteristic1"
SIGNATURES = {bool: "b", str: "s", list: "as", bytes: "ay", int: "n"}


def variants(properties):
    def signature(value):
        return "o" if str(value).startswith("/org") else SIGNATURES[type(value)]

    return {key: Variant(signature(value), value) for key, value in properties.items()}


def uuid(short):
    return f"0000{short}-0000-1000-8000-00805f9b34fb"


class Bluez:
    def __init__(self, bus_address, sensor):
        self.sensor, self.radio = sensor.split("?")[0].split(":")[1:], None
        self.is_near, self.claims_battery, self.transport = True, False, None
        self.objects = {HCI: ("org.bluez.Adapter1", {"Powered": True, "Roles": ["central"]})}
        self.loop = asyncio.new_event_loop()
        self.thread = threading.Thread(target=self.loop.run_forever)
        self.thread.start()
        self.run(self.start(bus_address))

    def run(self, coroutine):
        asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(30)

    async def start(self, bus_address):
        self.bus = await MessageBus(bus_address, negotiate_unix_fd=True).connect()
        self.bus.add_message_handler(self.answer)
        await self.bus.request_name("org.bluez")

    def close(self):
        self.run(self.disconnect(B2))
        self.loop.call_soon_threadsafe(self.bus.disconnect)
        self.run(self.bus.wait_for_disconnect())
        self.loop.call_soon_threadsafe(self.loop.stop)
        self.thread.join()
        self.loop.close()

    def add(self, path, interface, **properties):
        if path not in self.objects:
            self.objects[path] = interface, properties
            body = [path, {interface: variants(properties)}]
            manager = "org.freedesktop.DBus.ObjectManager"
            self.bus.send(Message.new_signal("/", manager, "InterfacesAdded", "oa{sa{sv}}", body))

    def change(self, path, **properties):
        interface, own = self.objects[path]
        own |= properties
        signal = path, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as"
        self.bus.send(Message.new_signal(*signal, [interface, variants(properties), []]))

    def advertise(self):
        for address, name in [(MOUSE, "Mouse")] + [(ADDRESS, NAME)] * self.is_near:
            path = f"{HCI}/dev_{address.replace(':', '_')}"
            states = {"Connected": False, "ServicesResolved": False, "Paired": False}
            self.add(path, DEVICE, Address=address, Name=name, Alias=name, Adapter=HCI, **states)
            self.change(path, RSSI=-60)

    def answer(self, call):
        if call.message_type != MessageType.METHOD_CALL:
            return None
        match call.member:
            case "GetManagedObjects":
                found = {path: {kind: variants(own)} for path, (kind, own) in self.objects.items()}
                return Message.new_method_return(call, "a{oa{sa{sv}}}", [found])
            case "SetDiscoveryFilter" if call.body[0]:
                self.transport = call.body[0]["Transport"].value
            case "StartDiscovery":
                self.loop.call_later(0.1, self.advertise)
            case "Connect" if not self.is_near or self.transport != "le":
                return Message.new_error(call, "org.bluez.Error.Failed", "le-connection-abort")
            case "Connect":
                self.change(call.path, Connected=True)
                self.loop.call_later(0.2, self.resolve, call.path)
            case "Disconnect":
                reply = Message.new_method_return(call)
                self.leave(call.path).add_done_callback(lambda _: self.bus.send(reply))
                return True
            case "StartNotify":
                self.change(call.path, Notifying=True)
                self.radio = self.loop.create_task(self.notify())
            case "WriteValue" if self.claims_battery:
                return Message.new_error(call, "org.bluez.Error.NotAuthorized", "Not Authorized")
            case "WriteValue" if not self.radio or call.path != CHANNEL or len(call.body[0]) > 20:
                return Message.new_error(call, "org.bluez.Error.Failed", "Not connected")
            case "WriteValue":
                self.writes.put_nowait(call.body[0])
        return Message.new_method_return(call)

    def resolve(self, path):
        service, self.writes = f"{path}/service0010", asyncio.Queue()
        self.add(service, "org.bluez.GattService1", UUID=uuid("180f"), Device=path, Primary=True)
        flags = ["read", "notify"] + ["write-without-response"] * (path == B2)
        self.add(
            f"{service}/char0011", CHARACTERISTIC, UUID=uuid("2a19"), Service=service, Flags=flags
        )
        self.change(path, ServicesResolved=True)

    async def notify(self):
        reader, writer = await asyncio.open_connection(*self.sensor)

        async def write():
            while True:
                writer.write(await self.writes.get())

        writing = asyncio.create_task(write())
        try:
            with contextlib.suppress(ConnectionError):
                while piece := await reader.read(20):
                    self.change(CHANNEL, Value=piece)
            self.leave(B2)
        finally:
            writing.cancel()
            writer.close()

    def leave(self, path):
        self.leaving = self.loop.create_task(self.disconnect(path))
        return self.leaving

    async def disconnect(self, path):
        if path == B2 and (radio := self.radio):
            self.radio = None
            radio.cancel()
            await asyncio.wait([radio])
            self.change(CHANNEL, Notifying=False)
        if path in self.objects:
            self.change(path, Connected=False, ServicesResolved=False)
