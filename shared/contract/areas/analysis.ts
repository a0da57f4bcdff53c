export const analysisCommands = {};

export const analysisTopics = {};
