appId: org.circumplex.app
productName: Circumplex
directories:
  output: release
  buildResources: resources/packaging
icon: resources/packaging/icon.png
publish: null

# The native modules ship prebuilt for Node-API, so nothing is compiled.
npmRebuild: false
files:
  - dist/**
  - "!dist/types/**"
  - resources/{models,protocols}/**
  - resources/packaging/{icon.png,*.rules}
  # Of the prebuilt binaries, only those for this system and processor.
  - "!node_modules/node-hid/prebuilds/!(*-${platform}-${arch})/**"
  - "!**/node_modules/@serialport/bindings-cpp/prebuilds/!(${platform}-*${arch}*)/**"
  - "!node_modules/@stoprocent/*/prebuilds/!(${platform}-*${arch}*)/**"
  - "!node_modules/usb/prebuilds/!(${platform}-*${arch}*)/**"
  - "!node_modules/node-hid/{hidapi,src}/**"
  # This would have to be compiled, and dbus-next uses Node's own sockets without it.
  - "!node_modules/usocket/**"
asarUnpack:
  - node_modules/node-hid/**
  - "**/node_modules/@serialport/bindings-cpp/**"
  - node_modules/@stoprocent/**
  - node_modules/usb/**
  - node_modules/koffi/**
  - node_modules/@koromix/**

electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  resetAdHocDarwinSignature: true

fileAssociations:
  - { ext: xdf, name: XDF recording, role: Viewer, mimeType: application/x-xdf }
  - { ext: edf, name: EDF recording, role: Viewer, mimeType: application/x-edf }
  - { ext: bdf, name: BDF recording, role: Viewer, mimeType: application/x-biosemi-bdf }

linux:
  target: [AppImage, deb]
  executableName: circumplex-desktop
  category: Science
  maintainer: The Circumplex developers
deb:
  fpm:
    - --depends=libusb-1.0-0
    - resources/packaging/70-circumplex-emotiv.rules=/usr/lib/udev/rules.d/70-circumplex-emotiv.rules
mac:
  target: dmg
  category: public.app-category.education
  extendInfo:
    NSBluetoothAlwaysUsageDescription: Circumplex connects to EEG headsets and heart-rate straps by Bluetooth.
win:
  target: nsis
nsis:
  # Windows registers file associations only for an installation for all users.
  perMachine: true
  oneClick: false
