export const experimentCommands = {};

export const experimentTopics = {};
