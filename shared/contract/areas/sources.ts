export const sourcesCommands = {};

export const sourcesTopics = {};
