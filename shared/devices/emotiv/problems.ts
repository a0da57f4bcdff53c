import type { SourceStatus } from "../../core/source.ts";
import type { HeadsetInfo } from "./feature-report.ts";

export const NO_RECEIVER: SourceStatus = {
  state: "no-receiver",
  problem: {
    code: "no-receiver",
    problem: "No Emotiv USB receiver is plugged in.",
    remedy: "Plug it in; Circumplex connects by itself. A headset on its charging cable sends no EEG.",
  },
};

export const otherReceiver = (wantedSerial: string): SourceStatus => ({
  state: "no-receiver",
  problem: {
    code: "other-receiver",
    problem: `The receiver ${wantedSerial} is not plugged in, though another is.`,
    remedy: "Plug it in, or choose the source again to use the other.",
  },
});

export const HEADSET_OFF: SourceStatus = {
  state: "headset-off",
  problem: {
    code: "headset-off",
    problem: "The receiver is plugged in, but no headset is sending.",
    remedy: "Switch the headset on and bring it near the receiver. Disconnect it from Bluetooth if it is paired there.",
  },
};

export const undecodable = (headset: HeadsetInfo | undefined): SourceStatus => ({
  state: "undecodable",
  problem: {
    code: "undecodable",
    problem: `Circumplex cannot decode this headset (${headset ? `firmware ${headset.firmware}` : "its firmware is not reported"}): no known key fits its data.`,
    remedy: `${headset?.settings?.eegBitCount === 14 ? "Set it to 16 bits in Emotiv's software, or use" : "Use"} the Emotiv Cortex source, or EmotivPRO's LSL stream.`,
  },
});
