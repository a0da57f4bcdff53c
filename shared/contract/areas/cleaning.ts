export const cleaningCommands = {};

export const cleaningTopics = {};
