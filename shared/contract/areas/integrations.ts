export const integrationsCommands = {};

export const integrationsTopics = {};
