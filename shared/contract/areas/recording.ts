export const recordingCommands = {};

export const recordingTopics = {};
