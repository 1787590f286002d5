#!/bin/sh
# The traffic with which the Opentrons OT-3 robot sets up its display's TPS65154 at every boot.
# Run it twice: the first run saves the settings, and the second finds them in place.
#
#     edgelit exec tps65154 --eeprom panel.json -- examples/ot3_boot.sh
set -eu

BUS=3
CONFIG=0x74
VCOM=0x28

# register=value: CONFIG, AVDD 9.6 V, SS2, VGL -6.0 V, VGH 18.0 V, SS4, OVP, VDET
SETTINGS="0x00=0x02 0x03=0x1f 0x05=0x07 0x07=0x05 0x0a=0x00 0x0b=0x03 0x0e=0x00 0x11=0x0f"

settings_match() {
    for setting in $SETTINGS; do
        [ "$(i2cget -y $BUS $CONFIG "${setting%=*}")" = "${setting#*=}" ] || return 1
    done
}

if settings_match; then
    echo "Settings are in place"
else
    for setting in $SETTINGS; do
        i2cset -y $BUS $CONFIG "${setting%=*}" "${setting#*=}"
    done
    i2cset -y $BUS $CONFIG 0xff 0x80
    echo "Settings written and saved"
fi

# With SEL at 0 this writes the non-volatile VCOM cell, whether or not its value changes.
i2cset -y $BUS $VCOM 0x02 0x00
i2cset -y $BUS $VCOM 0x00 0x37
echo "VCOM is $(i2cget -y $BUS $VCOM 0x00)"
