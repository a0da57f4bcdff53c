export const libraryCommands = {};

export const libraryTopics = {};
